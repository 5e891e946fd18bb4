import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import type { Write } from "../archive/keeper.ts";
import { newestThread, threadsNumbered } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import { updateThread } from "../archive/write.ts";
import { failure } from "../error.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type {
  FullThread,
  Thread,
  ThreadSnapshot,
  ThreadState,
} from "../model/thread.ts";
import { excerpt } from "../printable.ts";
import { warn } from "../reporter.ts";
import { inState } from "./merge-post.ts";
import { mergeThread } from "./merge-thread.ts";
import { type Tally, tallyUpdate } from "./tally.ts";

/** Where served threads go. */
export interface Intake {
  readonly ref: BoardRef;
  readonly tally: Tally;
  /** Whether a thread that is not yet held is to be kept. */
  readonly wanted?: (thread: FullThread) => boolean;
}

/** The time that, with its number, says which thread was served. */
const openingTime = (
  held: ReadonlyArray<Thread>,
  served: ThreadSnapshot,
): number | undefined => {
  const newest = held.at(-1)?.time;
  const opening = served.posts[0];
  if (served.extent === "replies" || opening === undefined) return newest;
  // Time 0 is a thread that was first seen with an odd opening post.
  return opening.problem !== null || newest === 0
    ? (newest ?? 0)
    : opening.time;
};

const setState = Effect.fnUntraced(function* (
  intake: Intake,
  thread: Thread,
  state: ThreadState,
  note: string | null,
  also: ReadonlyArray<Write>,
) {
  const now = yield* Clock.currentTimeMillis;
  const mark = (held?: FullThread) =>
    held && { ...inState(held, state, now), note: note ?? held.note };
  tallyUpdate(intake.tally, yield* updateThread(thread, mark, also));
});

/** Gives the newest thread of this number a state, and commits `also` with it. */
export const markThread = Effect.fnUntraced(function* (
  intake: Intake,
  id: string,
  state: ThreadState,
  note: string | null = null,
  also: ReadonlyArray<Write> = [],
) {
  const thread = yield* newestThread(intake.ref, id);
  // A second 404 says less than the first, and must not undo a deletion.
  const kept = thread?.state === "deleted" && state === "gone";
  if (thread && !kept) yield* setState(intake, thread, state, note, also);
  else yield* commit(also);
});

/**
 * Merges a served thread into the archive, in one batch with `also`. Gives the
 * thread as it is now held: nothing if it is blocked or not wanted, or if it
 * is replies to a thread that is not held.
 */
export const saveThread = Effect.fnUntraced(function* (
  intake: Intake,
  served: ThreadSnapshot,
  also: ReadonlyArray<Write> = [],
) {
  if (served.extent !== "replies" && served.posts.length === 0) {
    return yield* failure(
      "malformed",
      `thread ${excerpt(served.id)} was served with no posts. Nothing was changed; run the command again.`,
    );
  }
  const namesakes = yield* threadsNumbered(intake.ref, served.id);
  const time = openingTime(namesakes, served);
  if (time === undefined) return yield* Effect.as(commit(also), undefined);
  for (const other of namesakes) {
    const serving = other.state === "live" || other.state === "archived";
    if (serving && other.time !== time)
      yield* setState(intake, other, "gone", null, []);
  }
  const ref = { ...intake.ref, id: served.id, time };
  const now = yield* Clock.currentTimeMillis;
  const merge = (held?: FullThread) => {
    const merged = mergeThread(ref, held, served, now);
    return held || (intake.wanted?.(merged) ?? true) ? merged : undefined;
  };
  const update = yield* updateThread(ref, merge, also);
  tallyUpdate(intake.tally, update);
  for (const { id, problem } of served.posts) {
    if (problem === null) continue;
    const kept = update.after?.posts.find((post) => post.id === id);
    const fate =
      kept?.problem === null ? "Its stored copy stands" : "It is kept raw";
    yield* warn(
      `${boardName(ref)}: post ${excerpt(id)} cannot be read (${excerpt(problem)}). ${fate}.`,
    );
  }
  return update.after;
});
