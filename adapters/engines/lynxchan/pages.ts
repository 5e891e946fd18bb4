import type { PagesOf } from "../../../core/index.ts";

export const pages: PagesOf = () => ({
  board: ["{board}/", "{board}", "{board}/index.html", "{board}/catalog.html"],
  thread: ["{board}/res/{thread}.html", "{board}/last/{thread}.html"],
});
