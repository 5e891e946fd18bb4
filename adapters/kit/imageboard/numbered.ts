import * as Effect from "effect/Effect";
import {
  type FullThread,
  isStored,
  type Losses,
  makePost,
  type Post,
  type StoredFile,
  type Thread,
} from "../../../core/index.ts";
import { isUnreadable } from "../../../core/writing.ts";
import type { Placement } from "./placement.ts";
import { opaque, servedType } from "./served-type.ts";

export interface ServedFile extends StoredFile {
  readonly mime: string;
  readonly extension: string;
  /** Among the post's files, stored or not. */
  readonly position: number;
}

export interface NumberedPost<F = ServedFile> extends Omit<Post, "files"> {
  readonly number: number;
  readonly files: ReadonlyArray<F>;
}

/** A thread with the target's numbers, and only the files that have bytes. */
export interface NumberedThread<P = NumberedPost> extends Thread {
  readonly number: number;
  readonly opening: P;
  readonly replies: ReadonlyArray<P>;
}

export const postsOf = <P>(thread: NumberedThread<P>): P[] => [
  thread.opening,
  ...thread.replies,
];

export const fileCount = (
  posts: ReadonlyArray<{ files: ReadonlyArray<unknown> }>,
): number => posts.reduce((sum, post) => sum + post.files.length, 0);

/** For a pass over what an earlier pass has reported on. */
export const unreported: Losses = { add: () => {}, list: () => [] };

/**
 * `{ ...base, ...more }`. Where a spread gains a key, V8 gives each result a
 * shape of its own, which slows all the code that reads it.
 */
export const extended = <A extends object, B extends object>(
  base: A,
  more: B,
): Omit<A, keyof B> & B => Object.assign({}, base, more);

const servedFiles = (post: Post, losses: Losses): ServedFile[] =>
  post.files.flatMap((file, position) => {
    if (!isStored(file)) {
      losses.add(`files that are ${file.state} in the archive`, post.id);
      return [];
    }
    const type = servedType(file);
    if (type === opaque) {
      losses.add("file types unsafe to serve (kept as .bin)", post.id);
    }
    return extended(file, { position, ...type });
  });

/** Holds the place of an opening post that a moderator removed. */
const blankOpening = (thread: Thread): Post => ({
  ...makePost({ id: thread.opId, time: thread.time }),
  files: [],
  state: "present",
  stateSince: thread.time,
  seen: thread.time,
  revisions: [],
});

export const numberThread = Effect.fnUntraced(function* (
  { posts, ...thread }: FullThread,
  placement: Placement,
  losses: Losses,
) {
  const numberOf = yield* placement.numbering.within(thread);
  const number = (post: Post): NumberedPost[] => {
    if (isUnreadable(post)) {
      losses.add("posts that the importer could not read", post.id);
      if (post.id !== thread.opId) return [];
    }
    const own = numberOf(post);
    if (own === undefined) {
      losses.add("posts that arrived during the export", post.id);
      return [];
    }
    const number = own + placement.offset;
    if (String(own) !== post.id) {
      losses.add("ids that had to be renumbered", `${post.id} is ${number}`);
    }
    if (post.revisions.length > 0) losses.add("earlier revisions", post.id);
    if (post.score !== null) losses.add("scores", post.id);
    return [extended(post, { number, files: servedFiles(post, losses) })];
  };
  const first = posts.findLast((post) => post.id === thread.opId);
  const [opening] = number(first ?? blankOpening(thread));
  if (opening === undefined) return undefined;
  const replies = posts.filter((post) => post.id !== thread.opId);
  const numbered: NumberedThread = extended(thread, {
    number: opening.number,
    opening,
    replies: replies.flatMap(number).sort((a, b) => a.number - b.number),
  });
  return numbered;
});
