import type { Markup } from "../model.ts";
import { escapeHtml } from "../replies.ts";

const spans = [
  [/^(&lt;.+)/gm, "pinktext"],
  [/^(&gt;(?!&gt;\d|&gt;&gt;\/\w).*)/gm, "greentext"],
  [/''(.+?)''/g, "bold"],
  [/==(.+?)==/g, "title"],
  [/__(.+?)__/g, "underline"],
  [/~~(.+?)~~/g, "strike"],
  [/\*\*(.+?)\*\*/g, "em"],
  [/\|\|(.+?)\|\|/gs, "spoiler"],
  [/`(.+?)`/g, "mono"],
] as const;

const link = (url: string, label = url) =>
  `<a rel="nofollow" referrerpolicy="same-origin" target="_blank" href="${url}">${label}</a>`;

const prose = (text: string) =>
  spans
    .reduce(
      (html, [pair, name]) =>
        html.replace(pair, `<span class="${name}">$1</span>`),
      escapeHtml(text),
    )
    .replace(/\(\(\((.+?)\)\)\)/g, '<span class="detected">((( $1 )))</span>')
    .replace(
      /\[([^[\]]+)\]\((https?:\/\/[^\s<>()"]+)\)|https?:\/\/[^\s<>[\]{}|\\^"]+/g,
      (whole, label, url) => (label ? link(url, label) : link(whole)),
    );

/** A first line of one word names the language. */
const code = (text: string) => {
  const [, language, rest] = /^(\w*)\r?\n(.*)$/s.exec(text) ?? [];
  const name = language === "aa" ? "aa" : "code";
  return `<span class="${name}">${escapeHtml(rest ?? text)}</span>`;
};

export const markup =
  (): Markup =>
  (typed, { root, board, thread, find, hasBoard }) => {
    const quote = (whole: string, other, far, near) => {
      if (far === "" && hasBoard(other))
        return `<a class="quote" href="${root}${other}/index.html">${whole}</a>`;
      const target = find(other ?? board, Number(far ?? near));
      if (!target) return `<span class="invalid-quote">${whole}</span>`;
      const mark = Number(near) === thread ? " <small>(OP)</small> " : "";
      return `<a class="quote" href="${root}${target.board}/thread/${target.thread}.html#${target.no}">${whole}</a>${mark}`;
    };
    return typed
      .trimEnd()
      .split(/\[code\](.*?)\[\/code\](?:\r?\n)?/s)
      .map((chunk, at) =>
        at % 2
          ? code(chunk)
          : prose(chunk).replace(
              /&gt;&gt;(?:&gt;\/(\w+)\/(\d*)|(\d+))/g,
              quote,
            ),
      )
      .join("");
  };
