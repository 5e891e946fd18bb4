import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Losses } from "../../adapter/losses.ts";
import { threadsNumbered, withPosts } from "../../archive/read.ts";
import { commit, table } from "../../archive/table.ts";
import { boardKey } from "../../archive/tables.ts";
import { mergeIntoThread } from "../../archive/write.ts";
import { digest } from "../../base/digest.ts";
import type { Verdict } from "../../mirror/bump-map.ts";
import { isRecovered } from "../../mirror/capture-gaps.ts";
import type { BoardRef } from "../../model/board.ts";
import {
  type FullThread,
  type ThreadRef,
  threadRef,
} from "../../model/thread.ts";
import type { Place, Ranked } from "./reader.ts";

/** A thread's address answered 404. */
export interface Absence {
  readonly thread: string;
  readonly time: number;
  readonly form: string;
}

interface Listing {
  readonly time: number;
  readonly threads: ReadonlyArray<Ranked>;
}

// Captures come in any order and in several runs, so their evidence is kept.
const absences = table<Absence>("capture-404");
const listings = table<Listing>("capture-list");
/** By form: the last time that such an address gave a thread. */
const servings = table<number>("capture-form");
export const captureTables = [absences, listings, servings];

/** What the addresses of different threads have in common. A slug is a post's text, so it is hashed. */
export const formOf = ({ path, thread = "" }: Place): string =>
  digest(path.replace(thread, ""));

/** How far a time is off if its page's zone was assumed. */
const zoneError = 14 * 3_600_000;

const lastSeen = ({ posts }: FullThread): number => posts[0]?.stateSince ?? 0;

/** Whether the thread outlasted `until` with no bump after `since`, and so can only have sunk. */
const sankAndLived = (thread: FullThread, since: number, until: number) =>
  (thread.state === "live" || thread.state === "gone") &&
  !thread.sticky &&
  !thread.cyclic &&
  lastSeen(thread) >= until &&
  thread.posts.length >= (thread.listedPosts ?? 0) &&
  thread.time <= since &&
  thread.posts.every(({ time, timeZoneAssumed }) => {
    const error = timeZoneAssumed ? zoneError : 0;
    return time + error <= since || time - error > until;
  });

/** Tells from captures which of a board's threads expired, and which were deleted. */
export const openFates = (ref: BoardRef) => {
  const key = (...parts: string[]) => [...boardKey(ref), ...parts];

  /** The thread that had this number then, or else the first to have it. */
  const threadAt = Effect.fnUntraced(function* (id: string, at: number) {
    const all = yield* threadsNumbered(ref, id);
    const thread = all.findLast(({ time }) => time <= at) ?? all[0];
    return thread && (yield* withPosts(thread));
  });

  const mark = (thread: ThreadRef, state: Verdict, time: number) =>
    mergeIntoThread(thread, (held) =>
      held && held.state !== "deleted" && lastSeen(held) < time
        ? { ...held, state, stateSince: Math.max(held.stateSince, time) }
        : held,
    );

  /** By number: each thread's first 404 since it was last seen, at an address that has given threads. */
  const findEnded = Effect.gen(function* () {
    const ended = new Map<
      string,
      { thread: ThreadRef; time: number; isSure: boolean }
    >();
    const take = Effect.fnUntraced(function* ({
      thread: id,
      time,
      form,
    }: Absence) {
      const served = yield* servings.get(key(form));
      const held = served === undefined ? undefined : yield* threadAt(id, time);
      if (!held || served === undefined || lastSeen(held) >= time) return;
      // A mirror has its own verdict on what it has seen.
      if (!held.posts.every(isRecovered)) return;
      if (held.state !== "live" && held.state !== "gone") return;
      if (held.state === "live") yield* mark(held, "gone", time);
      const known = ended.get(id);
      if (known?.thread.time === held.time && known.time <= time) return;
      // The site may since have moved its threads to other addresses.
      ended.set(id, { thread: threadRef(held), time, isSure: served >= time });
    });
    yield* Stream.runForEach(absences.values(key()), take);
    return ended;
  });

  return {
    noteServed: Effect.fnUntraced(function* (place: Place, time: number) {
      const at = key(formOf(place));
      if (time > ((yield* servings.get(at)) ?? 0))
        yield* commit([servings.put(at, time)]);
    }),

    noteListing: (listing: Listing) =>
      listing.threads.length > 1
        ? commit([listings.put(key(digest(listing)), listing)])
        : Effect.void,

    noteAbsences: (some: Iterable<Absence>) =>
      commit(
        [...some].map((one) =>
          absences.put(
            key(one.thread, String(one.time).padStart(15, "0"), one.form),
            one,
          ),
        ),
      ),

    /** Marks the threads that answered 404. One cannot have expired while a thread below it lived on. */
    settle: Effect.fnUntraced(function* (losses: Losses) {
      const ended = yield* findEnded;
      if (ended.size === 0) return;
      const judge = Effect.fnUntraced(function* ({ time, threads }: Listing) {
        for (const [place, { id, mayExpireEarly }] of threads.entries()) {
          const end = ended.get(id);
          if (!end?.isSure || mayExpireEarly) continue;
          if (time + zoneError < end.thread.time || time >= end.time) continue;
          for (const below of threads.slice(place + 1).reverse()) {
            const other = yield* threadAt(below.id, time);
            if (!other || !sankAndLived(other, time, end.time)) continue;
            yield* mark(end.thread, "deleted", end.time);
            losses.add("a thread that moderators deleted, kept private", id);
            ended.delete(id);
            break;
          }
        }
      });
      yield* Stream.runForEach(listings.values(key()), judge);
    }),
  };
};
