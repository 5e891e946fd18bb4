import { excerpt } from "../../../core/base/printable.ts";
import { count } from "../../../core/base/units.ts";
import { type Board, boardRef } from "../../../core/model/board.ts";
import { fileCount, type Post } from "../../../core/model/post.ts";
import type { FullThread, Thread } from "../../../core/model/thread.ts";
import type { Activity } from "./activity.ts";
import { fileFace, fileLinks } from "./attachment.ts";
import { boardHeading } from "./board-heading.ts";
import { emptiness, framed } from "./frame.ts";
import { attribute, html, joined, type Part } from "./markup.ts";
import type { Setting } from "./setting.ts";
import { replyWord, threadBadges } from "./thread-page.ts";
import { boardTitle, day, firstLines } from "./words.ts";

/** A thread as a catalog shows it. */
export interface Summary {
  readonly thread: Thread;
  /** Left out if the reader may not see it. */
  readonly opening: Post | undefined;
  readonly replies: number;
  readonly files: number;
}

export const summaryOf = ({ posts, ...thread }: FullThread): Summary => {
  const opening = posts.find((post) => post.id === thread.opId);
  return {
    thread,
    opening,
    replies: posts.length - (opening ? 1 : 0),
    files: fileCount(posts),
  };
};

export const cover = (setting: Setting, { thread, opening }: Summary): Part => {
  const files = opening?.files ?? [];
  const file = files.find((one) => one.state === "stored") ?? files[0];
  // Only a picture larger than the card is cropped to fill it.
  const fills = Math.min(file?.width ?? 0, file?.height ?? 0) >= 200;
  return (
    opening &&
    file &&
    html`<span class="face${fills && " fills"}">${fileFace(file, fileLinks(setting, file, opening, thread), 300)}</span>`
  );
};

/** One thread in a catalog, a booru's grid or a forum's list. */
export const card = (
  setting: Setting,
  kind: Board["kind"],
  summary: Summary,
): Part => {
  const { thread, opening, replies, files } = summary;
  const href = attribute("href", setting.links.thread(thread));
  const number = `No. ${excerpt(thread.id, 40)}`;
  const face = kind !== "forum" && cover(setting, summary);
  if (kind === "booru" && face) {
    const tags = opening?.tags.map((tag) => tag.name).join(", ");
    const score = opening?.score ?? null;
    return html`<li><a${href}${attribute("title", excerpt(tags ?? "", 300) || undefined)}>${face}<small>${joined(
      [
        number,
        score !== null && `▲ ${score}`,
        replies > 0 && replyWord(kind, replies),
      ],
      " · ",
    )} ${threadBadges(thread)}</small></a></li>`;
  }
  const subject = excerpt(opening?.subject ?? "", 120);
  const text = opening && firstLines(opening, face ? 140 : 320);
  return html`<li><a${href}>${face}${(subject || !text) && html`<h2 dir="auto">${subject || number}</h2>`}${text && html`<p dir="auto">${text}</p>`}<small>${joined(
    [
      replyWord(kind, replies),
      files > 0 && count(files, "file"),
      thread.time > 0 && day(thread.time),
    ],
    " · ",
  )} ${threadBadges(thread)}</small></a></li>`;
};

export const cardGrid = (kind: Board["kind"], cards: Part): Part =>
  html`<ul class="cards ${kind ?? "imageboard"}">${cards}</ul>`;

export interface CatalogContent {
  readonly board: Board;
  readonly cards: ReadonlyArray<Part>;
  readonly activity?: Activity;
  /** Between the heading and the cards. */
  readonly controls?: Part;
  readonly pages?: Part;
  readonly empty?: Part;
}

export const catalogPage = (
  setting: Setting,
  { board, activity, cards, controls, pages, empty }: CatalogContent,
): string =>
  framed(setting, {
    title: `${boardTitle(board)} – ${excerpt(board.site)}`,
    board: boardRef(board),
    wide: board.kind !== "forum",
    content: [
      boardHeading(setting, board, "catalog", activity),
      controls,
      cards.length > 0
        ? cardGrid(board.kind, cards)
        : (empty ?? emptiness("No threads here")),
      pages,
    ],
  });
