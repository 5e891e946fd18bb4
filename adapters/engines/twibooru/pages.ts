import type { PagesOf } from "../../../core/index.ts";

export const pages: PagesOf = () => ({
  board: ["posts"],
  thread: ["{thread}", "posts/{thread}"],
});
