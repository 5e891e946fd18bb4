import type { Entry } from "../../../core/adapter/exporter.ts";
import { type Board, boardRef } from "../../../core/model/board.ts";
import { boardHeading } from "./board-heading.ts";
import { catalogPage } from "./catalog-page.ts";
import { framed, pager } from "./frame.ts";
import { html, type Part } from "./markup.ts";
import { catalogName } from "./paths.ts";
import type { Setting } from "./setting.ts";
import { boardTitle, day } from "./words.ts";

export const threadsPerPage = 24;

interface Listed {
  readonly card: Part;
  readonly time: number;
}

/**
 * The catalog of a static site, fed threads by number. Pages are counted from
 * the oldest, so that a new post or thread changes one of them; the newest
 * threads are on the front page.
 */
export const staticCatalog = (setting: Setting, board: Board) => {
  const open: Listed[] = [];
  /** The time of each full page's first thread. */
  const starts: number[] = [];

  const page = (path: string, listed: Listed[], newer?: string): Entry => {
    const older = starts.length > 0 ? catalogName(starts.length) : undefined;
    const label = html`<a href="contents.html">All pages</a>`;
    return {
      path,
      text: catalogPage(setting, {
        board,
        cards: listed.map(({ card }) => card).reverse(),
        pages: pager(
          { previous: newer, next: older, label },
          { previous: "Newer", next: "Older" },
        ),
      }),
    };
  };

  const fullPage = (last: boolean): Entry => {
    const number = starts.length + 1;
    const listed = open.splice(0, threadsPerPage);
    const newer = last ? "index.html" : catalogName(number + 1);
    const entry = page(catalogName(number), listed, newer);
    starts.push(listed[0]?.time ?? 0);
    return entry;
  };

  const contents = (): Entry => {
    const pages = starts.map(
      (time, at) =>
        html`<li><a href="${catalogName(at + 1)}">Page ${at + 1}</a> <span class="quiet">from ${day(time)}</span></li>`,
    );
    return {
      path: "contents.html",
      text: framed(setting, {
        title: `All pages – ${boardTitle(board)}`,
        board: boardRef(board),
        content: html`${boardHeading(setting, board)}<ol class="contents panel"><li><a href="index.html">The newest threads</a></li>${pages.reverse()}</ol>`,
      }),
    };
  };

  return {
    /** The page that this thread completes, if any. */
    add: (listed: Listed): Entry[] =>
      open.push(listed) === 3 * threadsPerPage ? [fullPage(false)] : [],
    finish: (): Entry[] => [
      ...(open.length >= 2 * threadsPerPage ? [fullPage(true)] : []),
      page("index.html", open),
      ...(starts.length > 0 ? [contents()] : []),
    ],
  };
};
