import type { Markup } from "../model.ts";
import { escapeQuoted } from "../replies.ts";

const pairs = [
  [/^&gt;(?!&gt;\d|&gt;&gt;\/\w).*/gm, '<span class="greenText">$&</span>'],
  [/==(.+?)==/g, '<span class="redText">$1</span>'],
  [/(?:&apos;){3}(.+?)(?:&apos;){3}/g, "<strong>$1</strong>"],
  [/(?:&apos;){2}(.+?)(?:&apos;){2}/g, "<em>$1</em>"],
  [/__(.+?)__/g, "<u>$1</u>"],
  [/~~(.+?)~~/g, "<s>$1</s>"],
  [/\*\*(.+?)\*\*/g, '<span class="spoiler">$1</span>'],
  [/\[spoiler\](.+?)\[\/spoiler\]/gs, '<span class="spoiler">$1</span>'],
] as const;

const link = (url: string) => {
  const safe = url.replace(/[_=~*]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return `<a href="${safe}" target="_blank" rel="noopener noreferrer">${safe}</a>`;
};

const prose = (html: string) =>
  pairs
    .reduce((made, [pair, tags]) => made.replace(pair, tags), html)
    .replace(/https?:\/\/(?:(?!&quot;|&lt;|&gt;)[^\s<])+/g, link);

/** LynxChan's markup, on a board that allows code. */
export const markup =
  (dialect?: string): Markup =>
  (typed, { root, board, find }) => {
    // An unknown post is linked as though it were a thread.
    const quote = (whole: string, other = board, far, near) => {
      if (far === "") return `<a href="${root}${other}/">${whole}</a>`;
      const no = Number(far ?? near);
      const thread = find(other, no)?.thread ?? no;
      return `<a class="quoteLink" href="${root}${other}/res/${thread}.html#${no}">${whole}</a>`;
    };
    const html = escapeQuoted(typed.trim().replaceAll("\r", ""))
      .replaceAll("'", "&apos;")
      .split(/(\[code\].*?\[\/code\]|\[aa\].*?\[\/aa\])/s)
      .map((chunk, at) => {
        if (at % 2 === 0) return prose(chunk);
        return chunk.startsWith("[aa]")
          ? `<span class="aa">${chunk.slice(4, -5)}</span>`
          : `<code>${chunk.slice(6, -7)}</code>`;
      })
      .join("")
      .replace(/&gt;&gt;(?:&gt;\/(\w+)\/(\d*)|(\d+))/g, quote);
    return dialect === "1.7"
      ? html.replaceAll("\n", "\r<br>").replaceAll("&gt;&gt;", "&gt&gt")
      : html;
  };
