import { base } from "./base.ts";
import { board } from "./board.ts";
import { booruLists, picture } from "./booru.ts";
import { dense } from "./dense.ts";
import { gallery } from "./gallery.ts";
import { lists } from "./lists.ts";
import { posts } from "./posts.ts";
import { reading } from "./reading.ts";
import { search } from "./search.ts";
import { themes } from "./themes.ts";

/** All that a lone thread's page needs. */
export const threadStyle = [
  themes,
  base,
  posts,
  reading,
  gallery,
  picture,
  dense,
].join("");

/** The whole style sheet. Of two rules that weigh the same, the later wins. */
export const style = [threadStyle, lists, booruLists, board, search].join("");
