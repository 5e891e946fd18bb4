import { base } from "./base.ts";
import { lists } from "./lists.ts";
import { posts } from "./posts.ts";
import { themes } from "./themes.ts";

/** All that a lone thread's page needs. */
export const threadStyle = [themes, base, posts].join("");

/** The whole style sheet. Of two rules that weigh the same, the later wins. */
export const style = [threadStyle, lists].join("");
