import type { Found } from "../../adapters/formats/html/found.ts";
import type { Links } from "../../adapters/formats/html/setting.ts";
import type { Post } from "../../core/model/post.ts";
import { postRecord } from "../../core/model/record.ts";
import type { Thread } from "../../core/model/thread.ts";
import type { Audience } from "./route.ts";

/** A post less the texts of this machine's failures, unless for its owner. */
export const postFor = (post: Post, audience: Audience): Post =>
  audience.isOwner
    ? post
    : {
        ...post,
        problem: post.problem && "It could not be read.",
        files: post.files.map((file) => ({ ...file, reason: null })),
      };

/** The JSON Lines record. */
export const postJson = ({ thread, post }: Found, audience: Audience) =>
  postRecord(thread, postFor(post, audience));

export const threadJson = (thread: Thread, links: Links) => ({
  site: thread.site,
  board: thread.board,
  id: thread.id,
  url: links.thread(thread),
  state: thread.state,
  time: new Date(thread.time).toISOString(),
  bumped: new Date(thread.bumped).toISOString(),
  sticky: thread.sticky,
  locked: thread.locked,
  cyclic: thread.cyclic,
  bumpLocked: thread.bumpLocked,
  note: thread.note,
});
