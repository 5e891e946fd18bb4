import { excerpt } from "../../../core/base/printable.ts";
import { type Board, boardRef } from "../../../core/model/board.ts";
import type { Activity } from "./activity.ts";
import { boardHeading } from "./board-heading.ts";
import { emptiness, framed } from "./frame.ts";
import type { Part } from "./markup.ts";
import type { Setting } from "./setting.ts";
import { boardTitle } from "./words.ts";

export const threadsInIndex = 10;

export interface IndexContent {
  readonly board: Board;
  /** Each from `threadPreview`. */
  readonly threads: ReadonlyArray<Part>;
  readonly activity?: Activity;
  readonly pages?: Part;
}

/** A page of a board's threads, each with its last replies. */
export const indexPage = (
  setting: Setting,
  { board, threads, activity, pages }: IndexContent,
): string =>
  framed(setting, {
    title: `${boardTitle(board)} – ${excerpt(board.site)}`,
    board: boardRef(board),
    content: [
      boardHeading(setting, board, "index", activity),
      threads.length > 0 ? threads : emptiness("No threads here"),
      pages,
    ],
  });
