import type { Markup } from "../model.ts";
import { escapeHtml, escapeQuoted } from "../replies.ts";

const pairs = [
  [/'''(.+?)'''/g, "<strong>$1</strong>"],
  [/''(.+?)''/g, "<em>$1</em>"],
  [/\*\*(.+?)\*\*/g, '<span class="spoiler">$1</span>'],
  [/^[ \t]*==(.+?)==[ \t]*$/gm, '<span class="heading">$1</span>'],
] as const;

const infinityPairs = [
  [/~~(.+?)~~/g, "<s>$1</s>"],
  [/__(.+?)__/g, "<u>$1</u>"],
  [/\[spoiler\](.+?)\[\/spoiler\]/g, '<span class="spoiler">$1</span>'],
] as const;

const typography = [
  ["...", "&hellip;"],
  ["&lt;--", "&larr;"],
  ["--&gt;", "&rarr;"],
  ["---", "&mdash;"],
  ["--", "&ndash;"],
] as const;

const quote =
  /(?<=^|[\s(])&gt;&gt;(?:&gt;\/(\w+)\/(\d*)|(\d+))(?=$|[\s,.)?!])/gm;

const bodyLine = (line: string) =>
  line === ""
    ? '<p class="body-line empty "></p>'
    : `<p class="body-line ltr ${line.startsWith("&gt;") ? "quote" : line.startsWith("&lt;") ? "rquote" : ""}">${line}</p>`;

const code = (text: string) =>
  `<pre class='code lang-'>${escapeQuoted(escapeHtml(text))
    .replaceAll("'", "&#039;")
    .replaceAll("\n", "&#10;")
    .replaceAll("\t", "&#9;")}</pre>`;

const fourChan: Markup = (text, { board, find }) =>
  escapeQuoted(text)
    .replaceAll("'", "&#039;")
    .replace(/\[spoiler\](.*?)\[\/spoiler\]/gs, "<s>$1</s>")
    .replace(/&gt;&gt;(\d+)/g, (whole, no) =>
      find(board, +no)
        ? `<a href="#p${no}" class="quotelink">${whole}</a>`
        : `<span class="deadlink">${whole}</span>`,
    )
    .replace(/^&gt;.*$/gm, '<span class="quote">$&</span>')
    .replace(/\r?\n/g, "<br>");

/** vichan's markup, with `[code]` switched on. */
export const markup =
  (dialect?: string): Markup =>
  (typed, context) => {
    if (dialect === "4chan") return fourChan(typed, context);
    const { root, board, find, hasBoard } = context;
    const kept: string[] = [];
    const keep = (html: string) => `\ue000${kept.push(html) - 1}\ue001`;
    let body = escapeHtml(
      typed
        .replaceAll("\r", "")
        .replace(/\[code\](.*?)\[\/code\]/gs, (_, text) => keep(code(text))),
    );
    for (const [pair, html] of pairs) body = body.replace(pair, html);
    for (const [pair, html] of dialect === "infinity" ? infinityPairs : [])
      body = body.replace(pair, html);
    body = body.replace(/https?:\/\/[^\s<>"]*[^\s<>".,!?)]/g, (url) =>
      keep(`<a href="${url}" rel="nofollow" target="_blank">${url}</a>`),
    );
    for (const [plain, entity] of typography)
      body = body.replaceAll(plain, entity);
    body = body.replace(quote, (whole, other, far, near) => {
      if (far === "" && hasBoard(other))
        return `<a href="${root}${other}/index.html">${whole}</a>`;
      const target = find(other ?? board, Number(far ?? near));
      if (!target) return whole;
      const highlight =
        target.board === board
          ? `onclick="highlightReply('${target.no}', event);" `
          : "";
      return `<a ${highlight}href="${root}${target.board}/res/${target.thread}.html#${target.no}">${whole}</a>`;
    });
    body = body.trimEnd().replaceAll("\t", "\t\t");
    body =
      dialect === "infinity" && body !== ""
        ? body.split("\n").map(bodyLine).join("")
        : body
            .replace(/^\s*&gt;.*$/gm, '<span class="quote">$&</span>')
            .replaceAll("\n", "<br/>");
    return body.replace(/\ue000(\d+)\ue001/g, (_, at) => kept[at]);
  };
