import { fillPath, type PagesOf } from "../../../core/index.ts";
import { forumPrefix } from "../../kit/booru/boards.ts";

/** The shorter forms are those of Booru-on-Rails, which it replaced. */
export const pages: PagesOf = (board) => {
  if (!board.startsWith(forumPrefix)) {
    return { board: ["images"], thread: ["images/{thread}", "{thread}"] };
  }
  const forum = fillPath("{forum}", { forum: board.slice(forumPrefix.length) });
  return {
    board: [`forums/${forum}`, forum],
    thread: [`forums/${forum}/topics/{thread}`, `${forum}/{thread}`],
  };
};
