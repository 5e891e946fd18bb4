import * as Effect from "effect/Effect";
import { blobsOf } from "../model/file.ts";
import { identity, type Post } from "../model/post.ts";
import {
  type FullThread,
  type PostRef,
  postRef,
  type Thread,
  type ThreadRef,
  threadRef,
} from "../model/thread.ts";
import { screenPost, screenThread } from "./blocks.ts";
import { countPost, countThread, noCounts } from "./counts.ts";
import type { Write } from "./keeper.ts";
import { readThread } from "./read.ts";
import { removedFileWrites } from "./removed-files.ts";
import { type Reading, transact } from "./table.ts";
import {
  boardKey,
  type Counts,
  changed,
  counts,
  jobKey,
  numberEntryKey,
  numbers,
  postKey,
  posts,
  queue,
  threadKey,
  threads,
  uses,
} from "./tables.ts";

const pendingPositions = (post: Post | undefined): number[] =>
  (post?.files ?? []).flatMap((file, position) =>
    file.state === "pending" ? position : [],
  );

/** Writes for what only `before` has, then for what only `after` has. */
const difference = <A>(
  before: ReadonlyArray<A>,
  after: ReadonlyArray<A>,
  remove: (item: A) => Write,
  add: (item: A) => Write,
): Write[] => {
  const [was, is] = [new Set(before), new Set(after)];
  return [
    ...before.filter((item) => !is.has(item)).map(remove),
    ...after.filter((item) => !was.has(item)).map(add),
  ];
};

const postWrites = (
  ref: PostRef,
  before: Post | undefined,
  after: Post | undefined,
  sums: Counts,
  guarded = true,
): Write[] => {
  if (before === after) return [];
  if (before) countPost(sums, before, -1);
  if (after) countPost(sums, after);
  const key = postKey(ref);
  return [
    ...(guarded ? [posts.expect(key, before)] : []),
    after ? posts.put(key, after) : posts.del(key),
    ...(before ? [] : [numbers.put(numberEntryKey(ref), ref)]),
    ...(after ? [] : [numbers.del(numberEntryKey(ref))]),
    ...removedFileWrites(ref.thread, before, after),
    ...difference(
      before?.files.flatMap(blobsOf) ?? [],
      after?.files.flatMap(blobsOf) ?? [],
      (hash) => uses.del([hash, ...key]),
      (hash) => uses.put([hash, ...key], ref),
    ),
    ...difference(
      pendingPositions(before),
      pendingPositions(after),
      (position) => queue.del(jobKey({ post: ref, position })),
      (position) => {
        const job = { post: ref, position, attempts: 0 };
        return queue.put(jobKey(job), job);
      },
    ),
  ];
};

const bookkeeping = (ref: ThreadRef, sums: Counts): Write[] => [
  { type: "add", key: counts.keyOf(boardKey(ref)), amounts: sums },
  {
    type: "touch",
    key: changed.keyOf(threadKey(ref)),
    value: JSON.stringify(threadRef(ref)),
  },
];

const ownRecord = (full: FullThread | undefined): Thread | undefined => {
  if (full === undefined) return undefined;
  const { posts: _, ...thread } = full;
  return thread;
};

const threadWrites = (
  ref: ThreadRef,
  before: FullThread | undefined,
  after: FullThread | undefined,
): Write[] => {
  const sums = noCounts();
  const left = new Map(before?.posts.map((post) => [identity(post), post]));
  const writes = (after?.posts ?? []).flatMap((post) => {
    const held = left.get(identity(post));
    left.delete(identity(post));
    // No post is held without its thread, so the guard on that covers a new one.
    return postWrites(postRef(ref, post), held, post, sums, Boolean(before));
  });
  for (const post of left.values()) {
    writes.push(...postWrites(postRef(ref, post), post, undefined, sums));
  }
  const [was, is] = [ownRecord(before), ownRecord(after)];
  const key = threadKey(ref);
  if (JSON.stringify(was) !== JSON.stringify(is)) {
    if (was) countThread(sums, was, -1);
    if (is) countThread(sums, is);
    writes.push(is ? threads.put(key, is) : threads.del(key));
  }
  if (writes.length === 0) return [];
  return [threads.expect(key, was), ...writes, ...bookkeeping(ref, sums)];
};

export interface Update<A> {
  readonly before: A | undefined;
  readonly after: A | undefined;
}

/**
 * The one way to change a thread. `change` may run more than once; a post that
 * it hands back as the same object is not written, and `undefined` removes the
 * thread. Blocks are applied, and the file queue, indexes, counts and change
 * log commit in the same batch, as do the writes in `also`.
 */
export const updateThread = (
  ref: ThreadRef,
  change: (held: FullThread | undefined) => FullThread | undefined,
  also: ReadonlyArray<Write> = [],
): Reading<Update<FullThread>> =>
  transact(
    Effect.gen(function* () {
      const before = yield* readThread(ref);
      const wanted = change(before);
      // A block stops what would be added; removing is the purge's own step.
      const after =
        wanted &&
        ((yield* screenThread(wanted, new Set(before?.posts))) ?? before);
      const writes = [...threadWrites(ref, before, after), ...also];
      return [{ before, after }, writes] as const;
    }),
  );

/** Like `updateThread` for one held post, without reading its thread. */
export const updatePost = (
  ref: PostRef,
  change: (held: Post) => Post,
  also: ReadonlyArray<Write> = [],
): Reading<Update<Post>> =>
  transact(
    Effect.gen(function* () {
      const before = yield* posts.get(postKey(ref));
      const after = before && (yield* screenPost(change(before)));
      const sums = noCounts();
      const writes = postWrites(ref, before, after, sums);
      if (writes.length > 0) writes.push(...bookkeeping(ref.thread, sums));
      return [{ before, after }, [...writes, ...also]] as const;
    }),
  );
