import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { dropGaps } from "../archive/gaps.ts";
import type { Write } from "../archive/keeper.ts";
import { findReading, threadsNumbered, withPosts } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import type { FileJob } from "../archive/tables.ts";
import {
  mergeIntoThread,
  type Update,
  updateThread,
} from "../archive/write.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { warn } from "../base/reporter.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import {
  followingPosts,
  improvedPosts,
  improvedThread,
  knownTiming,
} from "../model/readings.ts";
import {
  type FullThread,
  postRef,
  type Thread,
  type ThreadSnapshot,
  type ThreadState,
} from "../model/thread.ts";
import { earliest } from "../model/timing.ts";
import { inState } from "./merge-post.ts";
import { isServed, mergeThread, type Served } from "./merge-thread.ts";
import { threadGapWrites } from "./reconcile.ts";
import { type Tally, tallyUpdate } from "./tally.ts";

/** Where served threads go. */
export interface Intake {
  readonly ref: BoardRef;
  readonly tally: Tally;
  /** Whether a thread that is not yet held is to be kept. */
  readonly wanted?: (thread: FullThread) => boolean;
  /** Told of the files of new posts, once they are in the queue. */
  readonly queued?: (jobs: ReadonlyArray<FileJob>) => void;
}

/** Files are matched pair by pair, and each download rewrites its post. */
const maxFiles = 1000;
/** Of one thread. The tally counts them all. */
const oddPostsNamed = 20;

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

/**
 * Each with what the other knows better. Of equally good times the served one
 * stands, so that a `timeZone` which the user has corrected takes effect.
 */
const reconciled = (held: FullThread, served: Served): [FullThread, Served] => {
  const better = improvedThread(held, served.posts, () => true);
  const posts = improvedPosts(served.posts, held.posts, () => false);
  const bumped =
    served.bumped && followingPosts(served.bumped, served.posts, posts);
  return [better, { ...served, posts, bumped }];
};

/** Whether a thread surely began after `time`, even if its page's zone was mistaken. */
const beganAfter = Effect.fnUntraced(function* (
  thread: Thread,
  time = thread.time,
) {
  if (thread.time <= time) return false;
  const [opening] = (yield* withPosts(thread)).posts;
  return !opening || earliest(knownTiming(opening)) > time;
});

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

/** Gives the thread that last had this number a state, and commits `also` with it. */
export const markThread = Effect.fnUntraced(function* (
  intake: Intake,
  id: string,
  state: ThreadState,
  note: string | null = null,
  also: ReadonlyArray<Write> = [],
) {
  const namesakes = yield* threadsNumbered(intake.ref, id);
  // A thread that is moved in keeps its time, so the newest need not be the last.
  const thread = namesakes.findLast(isServed) ?? namesakes.at(-1);
  // A second 404 says less than the first, and must not undo a deletion.
  const kept = thread?.state === "deleted" && state === "gone";
  if (thread && !kept) yield* setState(intake, thread, state, note, also);
  else yield* commit(also);
});

/** A thread or a post that is blocked or not wanted lacks nothing. */
const dropUnkeptGaps = (ref: BoardRef, served: Served, kept?: FullThread) => {
  const unkept = new Set(served.posts.map(({ id }) => id));
  for (const { id } of kept?.posts ?? []) unkept.delete(id);
  return dropGaps(ref, served.id, ({ post = "" }) => !kept || unkept.has(post));
};

const newJobs = ({ before, after }: Update<FullThread>): FileJob[] => {
  const held = new Set(before?.posts.map(({ id }) => id));
  return (after?.posts ?? []).flatMap((post) =>
    post.files.flatMap(({ state }, position) =>
      after && state === "pending" && !held.has(post.id)
        ? { post: postRef(after, post), position, attempts: 0 }
        : [],
    ),
  );
};

/**
 * Merges a served thread into the archive, in one batch with `also`. Gives the
 * thread as it is now held: nothing if it is blocked or not wanted, or if it
 * is replies to a thread that is not held.
 */
export const saveThread = Effect.fnUntraced(function* (
  intake: Intake,
  served: Served,
  also: ReadonlyArray<Write> = [],
) {
  if (served.extent !== "replies" && served.posts.length === 0) {
    return yield* failure(
      "malformed",
      `thread ${excerpt(served.id)} was served with no posts. Nothing was changed; run the command again.`,
    );
  }
  const crowded = served.posts.find(({ files }) => files.length > maxFiles);
  if (crowded) {
    return yield* failure(
      "too-large",
      `post ${excerpt(crowded.id)} lists more than ${maxFiles} files, which no engine allows. Its thread was not changed; check the site's engine and "fields" in sites.json.`,
    );
  }
  const namesakes = yield* threadsNumbered(intake.ref, served.id);
  const given = openingTime(namesakes, served);
  if (given === undefined) return yield* Effect.as(commit(also), undefined);
  const { time = given } =
    (served.extent !== "replies" &&
      given === served.posts[0]?.time &&
      (yield* findReading(namesakes, served.posts))) ||
    {};
  // A cache's copy from before a wipe does not take the number back.
  const superseded = yield* Effect.exists(namesakes, (other) =>
    other.time === time
      ? Effect.succeed(false)
      : beganAfter(other, served.asOf),
  );
  for (const other of superseded ? [] : namesakes) {
    if (isServed(other) && other.time !== time)
      yield* setState(intake, other, "gone", null, []);
  }
  const ref = { ...intake.ref, id: served.id, time };
  const now = yield* Clock.currentTimeMillis;
  const merge = (held?: FullThread) => {
    const merged = held
      ? mergeThread(ref, ...reconciled(held, served), now)
      : mergeThread({ ...ref, time: given }, held, served, now);
    if (!held && intake.wanted?.(merged) === false) return undefined;
    if (!superseded) return merged;
    const { state = "gone", stateSince = now, note = null } = held ?? {};
    return { ...merged, state, stateSince, note };
  };
  // Nor does it move a marker: the thread that has the number is still to be fetched.
  const gapsFound = superseded
    ? []
    : yield* threadGapWrites(intake.ref, served);
  const markers = superseded ? [] : [...also, ...gapsFound];
  const update = yield* mergeIntoThread(ref, merge, markers);
  if (gapsFound.length > 0) yield* dropUnkeptGaps(ref, served, update.after);
  tallyUpdate(intake.tally, update);
  intake.queued?.(newJobs(update));
  const odd = served.posts.filter(({ problem }) => problem !== null);
  for (const { id, problem } of odd.slice(0, oddPostsNamed)) {
    const kept = update.after?.posts.find((post) => post.id === id);
    const fate =
      kept?.problem === null ? "Its stored copy stands" : "It is kept raw";
    yield* warn(
      `${boardName(ref)}: post ${excerpt(id)} cannot be read (${excerpt(problem ?? "")}). ${fate}.`,
    );
  }
  return update.after;
});
