import type { Post } from "../../../core/model/post.ts";
import type { ThreadRef } from "../../../core/model/thread.ts";
import { commentNumber, forumPrefix } from "../../kit/booru/boards.ts";
import { html, type Part } from "./markup.ts";

/** What engines put before a number in a fragment, besides the `p` that these pages use too. */
const prefixes = {
  comment: ["comment_", "comment-", "c"],
  forumPost: ["post_", "forum_post_"],
  post: ["", "q", "i", "r"],
};

/** Marks within a post, at which the fragments of its old site's links land. */
export const oldAnchors = ({ board }: ThreadRef, { id }: Post): Part => {
  const comment = commentNumber(id);
  const own = board.startsWith(forumPrefix) ? "forumPost" : "post";
  return prefixes[comment ? "comment" : own].map(
    (prefix) => html`<i class="old" id="${prefix}${comment ?? id}"></i>`,
  );
};
