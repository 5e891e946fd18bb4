import type { PagesOf } from "../../../core/index.ts";
import { forumBoard } from "./forum-board.ts";

export const pages: PagesOf = (board) => {
  const list = board === forumBoard.id ? "forum_topics" : "posts";
  return { board: [list], thread: [`${list}/{thread}`] };
};
