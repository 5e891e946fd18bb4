import type { PagesOf } from "../../../core/index.ts";

/** Forks and 4chan keep threads in `thread/`, and 4chan's have no extension. */
export const pages: PagesOf = (_board, paths) => ({
  board: ["{board}/index.html", "{board}/", "{board}", "{board}/catalog.html"],
  thread: [
    ...(paths?.page ? [paths.page] : []),
    "{board}/res/{thread}{slug}.html",
    "{board}/thread/{thread}{slug}.html",
    "{board}/thread/{thread}{slug}",
  ],
});
