import { excerpt } from "../../../core/base/printable.ts";
import type { Board, BoardRef } from "../../../core/model/board.ts";
import type { Post } from "../../../core/model/post.ts";
import type { RichText } from "../../../core/model/rich-text.ts";
import { leafText } from "../../../core/model/text.ts";
import { html, joined, type Part } from "./markup.ts";

const months = "JanFebMarAprMayJunJulAugSepOctNovDec";

/** `19 Oct 2019`, in UTC, so that a page is the same wherever it is made. */
export const day = (time: number): string => {
  const date = new Date(time);
  const month = months.slice(date.getUTCMonth() * 3).slice(0, 3);
  return `${date.getUTCDate()}\u00a0${month}\u00a0${date.getUTCFullYear()}`;
};

/** Nothing for time 0, which is that of a post that could not be read. */
export const moment = (time: number) => {
  const iso = new Date(time).toISOString();
  return (
    time > 0 &&
    html`<time datetime="${iso}">${day(time)}, ${iso.slice(11, 16)}</time>`
  );
};

/** The number that a post has on its site, where quotes call it by that. */
export const shownNumber = ({ id, details }: Post): string =>
  excerpt(
    typeof details.numberInThread === "string" ? details.numberInThread : id,
  );

/** `1:05`, `1:02:05`. */
export const playingTime = (seconds: number): string => {
  const whole = Math.round(seconds);
  const two = (part: number) => String(Math.floor(part)).padStart(2, "0");
  const clock = `${two(whole / 3600)}:${two((whole / 60) % 60)}:${two(whole % 60)}`;
  return clock.replace(/^00:0?|^0/, "");
};

const unspoilt = (body: RichText): string =>
  body
    .map((node) => {
      if (node.type === "spoiler") return "[spoiler]";
      return "children" in node ? unspoilt(node.children) : leafText(node);
    })
    .join("");

/** The start of a post's text on one line, without giving away a spoiler. */
export const gist = (post: Pick<Post, "body">, length: number): string =>
  excerpt(unspoilt(post.body), length);

/** Like `gist`, with its first lines apart and its greentext green. */
export const firstLines = (post: Pick<Post, "body">, length: number): Part => {
  const shown: Part[] = [];
  let room = length;
  for (const line of unspoilt(post.body).split("\n", 12)) {
    const text = room > 1 && excerpt(line, room);
    if (!text) continue;
    room -= text.length;
    const green = /^>(?!>)/.test(text);
    shown.push(green ? html`<span class="greentext">${text}</span>` : text);
  }
  return shown.length > 0 && joined(shown, html`<br>`);
};

export const threadTitle = (id: string, opening: Post | undefined): string =>
  (opening && (excerpt(opening.subject ?? "", 200) || gist(opening, 70))) ||
  `No. ${excerpt(id)}`;

export const boardLabel = (ref: Pick<BoardRef, "board">): string =>
  `/${excerpt(ref.board)}/`;

export const boardTitle = (board: Board): string =>
  `${boardLabel({ board: board.id })} ${excerpt(board.title ?? "")}`.trim();
