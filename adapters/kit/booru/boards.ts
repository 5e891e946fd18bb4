import type { BoardInfo } from "../../../core/index.ts";

/** The board that every search of a booru feeds. */
export const imagesBoard = {
  id: "images",
  title: "Images",
  kind: "booru",
} satisfies BoardInfo;

export const forumPrefix = "forum-";

/** Comments are numbered apart from images, yet share their board. */
export const commentId = (number: number | string): string => `c${number}`;

export const commentNumber = (id: string): string | undefined =>
  /^c(\d+)$/.exec(id)?.[1];
