import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  findReading,
  readThread,
  threadsNumbered,
  withPosts,
} from "../archive/read.ts";
import { boardKey, numberKey, threads } from "../archive/tables.ts";
import { mergeIntoThread } from "../archive/write.ts";
import { excerpt } from "../base/printable.ts";
import { uniteThreads } from "../import/unite-thread.ts";
import { bumps, fetchAgain } from "../mirror/bump-map.ts";
import { isServed } from "../mirror/merge-thread.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import { knownTiming } from "../model/readings.ts";
import type { FullThread, Thread } from "../model/thread.ts";
import type { Finding } from "./finding.ts";

/** A mirror calls a thread gone when another takes its number, which here none did. */
const unite = (better: FullThread, worse: FullThread): FullThread => {
  const { state, stateSince, note } = better;
  const united = uniteThreads(better, worse);
  return worse.state === "gone"
    ? { ...united, state, stateSince, note }
    : united;
};

const checkThread = Effect.fnUntraced(function* (thread: Thread) {
  const worse = yield* readThread(thread);
  // An exact time has no better reading.
  if (!worse?.posts[0] || !knownTiming(worse.posts[0]).timePrecision) return [];
  const others = (yield* threadsNumbered(thread, thread.id)).filter(
    ({ time }) => time !== thread.time,
  );
  const better = yield* findReading(others, worse.posts);
  if (better === undefined) return [];
  // Only the site can tell the fate of a post that a mirror never saw, or of a
  // thread whose end was marked on its double.
  const seen = new Set((yield* withPosts(better)).posts.map(({ id }) => id));
  const inDoubt =
    worse.posts.some(({ id }) => !seen.has(id)) ||
    !(yield* bumps.get(numberKey(thread, thread.id)));
  const finding: Finding = {
    kind: "double",
    where: `${boardName(thread)}/${excerpt(thread.id)}`,
    what: "it is held twice, as a page gave it another time",
    repair: mergeIntoThread(
      better,
      (held, absorbed) => (held && absorbed ? unite(held, absorbed) : held),
      inDoubt && isServed(better) ? [fetchAgain(thread, thread.id)] : [],
      worse,
    ),
  };
  return [finding];
});

/** The threads of a board that are held under two times. */
export const doubledThreads = (ref: BoardRef) =>
  threads.values(boardKey(ref)).pipe(
    Stream.zipWithPreviousAndNext,
    Stream.mapConcat(([before, thread, after]) =>
      [before, after].some(
        (one) => one._tag === "Some" && one.value.id === thread.id,
      )
        ? [thread]
        : [],
    ),
    Stream.mapConcatEffect(checkThread),
  );
