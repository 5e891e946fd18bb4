import type { BoardInfo } from "../../../core/index.ts";
import { forumPrefix } from "../../kit/booru/boards.ts";

/** Danbooru has one forum, whose topics move between categories. */
export const forumBoard = {
  id: `${forumPrefix}topics`,
  title: "Forum",
  kind: "forum",
} satisfies BoardInfo;
