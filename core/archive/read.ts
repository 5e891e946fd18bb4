import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BoardRef } from "../model/board.ts";
import type { Post, PostSnapshot } from "../model/post.ts";
import { areOneThread, knownTiming } from "../model/readings.ts";
import type {
  FullThread,
  PostRef,
  Thread,
  ThreadRef,
} from "../model/thread.ts";
import { compareTimings } from "../model/timing.ts";
import { changeKey, changePrefix } from "./batches.ts";
import type { Reading, Scanning } from "./table.ts";
import {
  boardKey,
  changes,
  numberKey,
  numbers,
  posts,
  threadKey,
  threads,
  uses,
} from "./tables.ts";

const openingFirst = (thread: Thread, all: Post[]): Post[] => {
  const at = all.findIndex((post) => post.id === thread.opId);
  return at > 0 ? [...all.splice(at, 1), ...all] : all;
};

export const withPosts = (thread: Thread): Reading<FullThread> =>
  Effect.map(posts.list(threadKey(thread)), (all) => ({
    ...thread,
    posts: openingFirst(thread, all),
  }));

export const readThread = (ref: ThreadRef): Reading<FullThread | undefined> =>
  Effect.flatMap(threads.get(threadKey(ref)), (thread) =>
    thread === undefined ? Effect.succeed(undefined) : withPosts(thread),
  );

/** The threads that have had this number, oldest first; several after a wipe. */
export const threadsNumbered = (ref: BoardRef, id: string): Reading<Thread[]> =>
  threads.list(numberKey(ref, id));

export const newestThread = (
  ref: BoardRef,
  id: string,
): Reading<Thread | undefined> =>
  Effect.map(threadsNumbered(ref, id), (all) => all.at(-1));

/**
 * The one among a number's threads that `read`, with its opening post first,
 * is another reading of. If it is held twice, the one with the better time.
 */
export const findReading = Effect.fnUntraced(function* (
  namesakes: ReadonlyArray<Thread>,
  read: ReadonlyArray<PostSnapshot>,
) {
  const [opening] = read;
  if (opening === undefined) return undefined;
  const timing = knownTiming(opening);
  let best = namesakes.find(({ time }) => time === opening.time);
  if (best && timing.timePrecision === undefined) return best;
  let toBeat = best && timing;
  for (const other of namesakes.filter(({ time }) => time !== opening.time)) {
    const held = (yield* withPosts(other)).posts;
    if (!held[0] || !areOneThread(held, read)) continue;
    const own = knownTiming(held[0]);
    if (!toBeat || compareTimings(own, toBeat) > 0)
      [best, toBeat] = [other, own];
  }
  return best;
});

/** Every thread of a board by number, one in memory at a time. */
export const boardThreads = (ref: BoardRef): Scanning<FullThread> =>
  Stream.mapEffect(threads.values(boardKey(ref)), withPosts);

/**
 * The post that a quote written at time `at` means: the last to have had the
 * number by then, or else the first to have it.
 */
export const locatePost = (
  ref: BoardRef,
  id: string,
  at = Number.POSITIVE_INFINITY,
): Reading<PostRef | undefined> =>
  Effect.map(
    numbers.list(numberKey(ref, id)),
    (all) => all.findLast((post) => post.time <= at) ?? all[0],
  );

export interface Change {
  readonly sequence: number;
  /** It has changed, or, if it cannot be read, has been purged. */
  readonly thread: ThreadRef;
}

/** What derived data follows: the threads that changed after `sequence`. */
export const changesAfter = (sequence: number): Scanning<Change> =>
  changes
    .entries([], { after: [changeKey(sequence).slice(changePrefix.length)] })
    .pipe(
      Stream.map(([key, thread]) => ({ sequence: Number(key[0]), thread })),
    );

export const lastSequence: Reading<number> = changes
  .entries([], { reverse: true, limit: 1 })
  .pipe(Stream.runFold(0, (_, [key]) => Number(key[0])));

/** Whether any post has the blob, as a file or as its thumbnail. */
export const isUsed = (sha256: string) =>
  Effect.map(uses.list([sha256], { limit: 1 }), (found) => found.length > 0);
