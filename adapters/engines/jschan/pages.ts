import type { PagesOf } from "../../../core/index.ts";

export const pages: PagesOf = (_board, paths) => ({
  board: ["{board}/index.html", "{board}/", "{board}", "{board}/catalog.html"],
  thread: [paths?.page || "{board}/thread/{thread}.html"],
});
