import type { PagesOf } from "../../../core/index.ts";
import { forumPrefix } from "../../kit/booru/boards.ts";

/** The shorter forms are those of Booru-on-Rails, which it replaced. */
export const pages: PagesOf = (board) => {
  if (!board.startsWith(forumPrefix)) {
    return { board: ["images"], thread: ["images/{thread}", "{thread}"] };
  }
  // Every command loads this file, so it does without the entry's `fillPath`.
  const name = board.slice(forumPrefix.length).toWellFormed();
  const forum = encodeURIComponent(name).replace(/^\.\.?$/, "%252E");
  return {
    board: [`forums/${forum}`, forum],
    thread: [`forums/${forum}/topics/{thread}`, `${forum}/{thread}`],
  };
};
