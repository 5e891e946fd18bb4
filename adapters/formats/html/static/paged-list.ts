import type { Entry } from "../../../../core/adapter/exporter.ts";
import { count } from "../../../../core/base/units.ts";
import { type Board, boardRef } from "../../../../core/model/board.ts";
import type { Thread } from "../../../../core/model/thread.ts";
import { boardHeading } from "../board-heading.ts";
import { framed } from "../frame.ts";
import { html, joined, type Part } from "../markup.ts";
import type { Setting } from "../setting.ts";
import { boardTitle, day } from "../words.ts";

/** One of a board's lists of threads. */
export interface List {
  readonly perPage: number;
  readonly front: string;
  readonly numbered: (page: number) => string;
  /** The page that lists the numbered ones. */
  readonly contents: string;
  readonly page: (items: Part[], pages: Part, isFront: boolean) => string;
}

interface Listed {
  readonly item: Part;
  readonly time: number;
}

/**
 * A list that is fed threads by number. Pages are counted from the oldest, and
 * only the front page knows how many there are, so that a new post or thread
 * changes one of them. The front page has the pinned threads and the newest.
 */
export const pagedList = (setting: Setting, board: Board, list: List) => {
  const { perPage, front, numbered, contents } = list;
  const open: Listed[] = [];
  let pinned: Listed[] = [];
  /** The time of each numbered page's first thread. */
  const starts: number[] = [];

  /** For the page after those in `starts`. */
  const pager = (newer?: string, total?: string): Part => {
    const own = starts.length + 1;
    const near = [own, own - 1, own - 2, 1].slice(newer ? 0 : 1);
    const numbers = [...new Set(near)].filter((number) => number >= 1);
    const gap = html`<li aria-hidden="true">…</li>`;
    const here = html` aria-current="page"`;
    return html`<nav class="pager numbered" aria-label="Pages">
      ${newer && html`<a class="button" rel="prev" href="${newer}">← Newer</a>`}
      <ol><li><a href="${front}"${!newer && here}>Newest</a></li>${newer && newer !== front && gap}${numbers.map(
        (number, at) => [
          number < (numbers[at - 1] ?? 0) - 1 && gap,
          html`<li><a href="${numbered(number)}" aria-label="Page ${number}"${number === own && here}>${number}</a></li>`,
        ],
      )}</ol>
      ${own > 1 && html`<a class="button" rel="next" href="${numbered(own - 1)}">Older →</a>`}
      <p>${joined([total, html`<a href="${contents}">All pages</a>`], " · ")}</p></nav>`;
  };

  const fullPage = (isLast: boolean): Entry => {
    const own = starts.length + 1;
    const listed = open.splice(0, perPage);
    const pages = pager(isLast ? front : numbered(own + 1));
    starts.push(listed[0]?.time ?? 0);
    const items = listed.map(({ item }) => item).reverse();
    return { path: numbered(own), text: list.page(items, pages, false) };
  };

  const frontPage = (): Entry => {
    const listed = new Set([...pinned.reverse(), ...open.toReversed()]);
    const threads = starts.length * perPage + open.length;
    const total = `${count(threads, board.kind === "booru" ? "upload" : "thread")} on ${count(starts.length + 1, "page")}`;
    const pages = starts.length > 0 && pager(undefined, total);
    const items = [...listed].map(({ item }) => item);
    return { path: front, text: list.page(items, pages, true) };
  };

  const contentsPage = (): Entry => {
    const pages = starts.map(
      (time, at) =>
        html`<li><a href="${numbered(at + 1)}">Page ${at + 1}</a> <span class="quiet">from ${day(time)}</span></li>`,
    );
    return {
      path: contents,
      text: framed(setting, {
        title: `All pages – ${boardTitle(board)}`,
        board: boardRef(board),
        content: html`${boardHeading(setting, board)}<ol class="contents panel"><li><a href="${front}">The newest threads</a></li>${pages.reverse()}</ol>`,
      }),
    };
  };

  return {
    /** The page that this thread completes, if any. A pinned thread keeps its place too. */
    add: (thread: Thread, item: Part): Entry[] => {
      const listed = { item, time: thread.time };
      if (thread.sticky && thread.state === "live")
        pinned = [...pinned, listed].slice(-perPage);
      return open.push(listed) === 3 * perPage ? [fullPage(false)] : [];
    },
    finish: (): Entry[] => [
      ...(open.length >= 2 * perPage ? [fullPage(true)] : []),
      frontPage(),
      ...(starts.length > 0 ? [contentsPage()] : []),
    ],
  };
};
