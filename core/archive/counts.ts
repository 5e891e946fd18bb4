import * as Effect from "effect/Effect";
import type { BoardRef } from "../model/board.ts";
import { isInDoubt } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import type { Thread } from "../model/thread.ts";
import type { Reading } from "./table.ts";
import { boardKey, type Counts, counts } from "./tables.ts";

export const noCounts = (): Counts => ({
  threads: 0,
  deletedThreads: 0,
  posts: 0,
  deletedPosts: 0,
  revisions: 0,
  stored: 0,
  pending: 0,
  missing: 0,
  skipped: 0,
  blocked: 0,
  inDoubt: 0,
  bytes: 0,
});

export const countThread = (sums: Counts, thread: Thread, sign = 1): void => {
  sums.threads += sign;
  if (thread.state === "deleted") sums.deletedThreads += sign;
};

export const countPost = (sums: Counts, post: Post, sign = 1): void => {
  sums.posts += sign;
  sums.revisions += sign * post.revisions.length;
  if (post.state === "deleted") sums.deletedPosts += sign;
  for (const file of post.files) {
    sums[file.state] += sign;
    if (isInDoubt(file)) sums.inDoubt += sign;
    sums.bytes += sign * (file.size ?? 0);
  }
};

/** A board's totals. A file that is posted twice counts twice. */
export const boardCounts = (ref: BoardRef): Reading<Counts> =>
  Effect.map(counts.get(boardKey(ref)), (sums) => ({ ...noCounts(), ...sums }));
