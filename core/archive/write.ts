import * as Effect from "effect/Effect";
import { failure } from "../base/error.ts";
import { boardName } from "../model/board.ts";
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
import { purgeTurn, screenPost, screenThread } from "./blocks.ts";
import { countPost, countThread, noCounts } from "./counts.ts";
import { alone, type Write } from "./keeper.ts";
import { readThread } from "./read.ts";
import { removedFileWrites } from "./removed-files.ts";
import { heirsIn, isRetimed, retimeWrites } from "./retime.ts";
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
  const writes = [after ? posts.put(key, after) : posts.del(key)];
  if (guarded) writes.unshift(posts.expect(key, before));
  if (!before) writes.push(numbers.put(numberEntryKey(ref), ref));
  if (!after) writes.push(numbers.del(numberEntryKey(ref)));
  if (!before?.files.length && !after?.files.length) return writes;
  return writes.concat(
    removedFileWrites(ref.thread, before, after),
    difference(
      before?.files.flatMap(blobsOf) ?? [],
      after?.files.flatMap(blobsOf) ?? [],
      (hash) => uses.del([hash, ...key]),
      (hash) => uses.put([hash, ...key], ref),
    ),
    difference(
      pendingPositions(before),
      pendingPositions(after),
      (position) => queue.del(jobKey({ post: ref, position })),
      (position) => {
        const job = { post: ref, position, attempts: 0 };
        return queue.put(jobKey(job), job);
      },
    ),
  );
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

/** A block stops what would be added; removing is the purge's own step. */
const screened = (
  wanted: FullThread | undefined,
  before: FullThread | undefined,
) =>
  wanted
    ? Effect.map(
        screenThread(wanted, new Set(before?.posts)),
        (allowed) => allowed ?? before,
      )
    : Effect.succeed(undefined);

/**
 * The way to change a thread. `change` may run more than once; a post that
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
      const after = yield* screened(change(before), before);
      const writes = [...threadWrites(ref, before, after), ...also];
      return [{ before, after }, writes] as const;
    }),
  );

const moveWrites = Effect.fnUntraced(function* (
  held: ReadonlyArray<FullThread>,
  after: FullThread,
) {
  const stays = held.find(({ time }) => time === after.time);
  if (!stays && (yield* threads.get(threadKey(after)))) {
    return yield* failure(
      "refused",
      `a thread of ${boardName(after)} is held twice. Run "bump verify --repair", then this command again.`,
    );
  }
  return [
    ...held.flatMap((one) =>
      one === stays ? [] : threadWrites(one, one, undefined),
    ),
    ...threadWrites(after, stays, after),
    ...(yield* retimeWrites(held, after)),
  ];
});

/**
 * Like `updateThread` for a merge, which may give the thread and its posts
 * better times, and take in its `double`. Their records move, and `before` has
 * the new times too, so that a post which has only moved is not counted as new.
 */
export const mergeIntoThread = (
  ref: ThreadRef,
  merge: (held?: FullThread, double?: FullThread) => FullThread | undefined,
  also: ReadonlyArray<Write> = [],
  double?: ThreadRef,
): Reading<Update<FullThread>> => {
  const decide = Effect.fnUntraced(function* (inTurn: boolean) {
    const before = yield* readThread(ref);
    const absorbed = before && double && (yield* readThread(double));
    const after = yield* screened(merge(before, absorbed), before);
    const held = [before ?? [], absorbed ?? []].flat();
    const moves =
      after &&
      after !== before &&
      (after.time !== ref.time || held.some((one) => isRetimed(one, after)));
    if (!moves) {
      const writes = [...threadWrites(ref, before, after), ...also];
      return [{ before, after }, writes] as const;
    }
    if (!inTurn) return [undefined, []] as const;
    const heirOf = heirsIn(after);
    const moved = before && {
      ...before,
      posts: before.posts.map((post) => ({
        ...post,
        time: (heirOf(post) ?? post).time,
      })),
    };
    const writes = [...(yield* moveWrites(held, after)), ...also];
    return [{ before: moved, after }, writes] as const;
  });
  const attempt = (inTurn: boolean): Reading<Update<FullThread>> =>
    Effect.flatMap(transact(decide(inTurn)), (update) =>
      // A purge knows its posts by their keys, so none may move under it.
      update ? Effect.succeed(update) : alone(purgeTurn)(attempt(true)),
    );
  return attempt(false);
};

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
