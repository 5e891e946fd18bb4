import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { FeedReader } from "../adapter/feed.ts";
import { gapsAt } from "../archive/gaps.ts";
import type { Write } from "../archive/keeper.ts";
import { commit, type Key, type ScanOptions } from "../archive/table.ts";
import type { ThreadSnapshot } from "../model/thread.ts";
import { fetchAgain } from "./bump-map.ts";
import type { Pass } from "./pass.ts";
import { threadShortfalls } from "./reconcile.ts";
import { saveThread } from "./save.ts";
import { memberKey, members, type SavedSearch, searches } from "./searches.ts";

/** One search within a pass. */
export interface Run {
  readonly pass: Pass;
  readonly key: Key;
  readonly reader: FeedReader;
  saved: SavedSearch;
  /** How many threads have become members. */
  joined: number;
  /** Once pages have timed out: how many numbers one may cover, and where they end. */
  narrow?: { readonly width: number; readonly ceiling: number };
}

/** Writes that run side by side share one sync. */
export const threadsAtOnce = 64;

/** A thread that newly falls short of its counts is asked for by its number. */
const secondTry = Effect.fnUntraced(function* (
  { ref }: Pass,
  thread: ThreadSnapshot,
) {
  if ((yield* threadShortfalls(ref, thread)).length === 0) return [];
  const known = yield* gapsAt(ref, { thread: thread.id });
  return known.length === 0 ? [fetchAgain(ref, thread.id)] : [];
});

export const saveThreads = Effect.fnUntraced(function* (
  run: Run,
  threads: ReadonlyArray<ThreadSnapshot>,
) {
  const { pass, key } = run;
  const { scope } = run.saved;
  const known = yield* members.getMany(
    threads.map(({ id }) => memberKey(key, id)),
  );
  const save = Effect.fnUntraced(function* (
    thread: ThreadSnapshot,
    at: number,
  ) {
    const { id, extent, removed } = thread;
    const also: Write[] = thread.listed ? yield* secondTry(pass, thread) : [];
    const settled = known[at]?.scope === scope && !known[at].skips;
    // A site's total counts the stubs of removed threads too.
    if ((extent !== "replies" || removed) && /^\d+$/.test(id) && !settled) {
      also.push(members.put(memberKey(key, id), { id, scope }));
      run.joined += 1;
    }
    yield* saveThread(pass, thread, also);
  });
  yield* Effect.forEach(threads, save, {
    concurrency: threadsAtOnce,
    discard: true,
  });
});

/** Stores how far the search has come. Call it only once that much is stored. */
export const advance = (
  run: Run,
  change: Partial<SavedSearch>,
  also: ReadonlyArray<Write> = [],
) => {
  const before = JSON.stringify(run.saved);
  run.saved = { ...run.saved, ...change };
  const same = JSON.stringify(run.saved) === before;
  return commit(same ? also : [...also, searches.put(run.key, run.saved)]);
};

const shownNumbers = ({ key, saved }: Run, options: ScanOptions) =>
  members.values(key, options).pipe(
    Stream.filter(({ scope, skips }) => scope === saved.scope && !skips),
    Stream.map(({ id }) => Number(id)),
  );

export const pastNumber = (key: Key, after: number | null): ScanOptions =>
  after === null ? {} : { after: memberKey(key, after) };

/** How many threads the search has shown within a range of numbers. */
export const shownWithin = (run: Run, after: number | null, upTo: number) =>
  shownNumbers(run, pastNumber(run.key, after)).pipe(
    Stream.takeWhile((id) => id <= upTo),
    Stream.runCount,
  );

export const highestShown = (run: Run) =>
  Effect.map(Stream.runHead(shownNumbers(run, { reverse: true })), (head) =>
    head._tag === "Some" ? head.value : null,
  );
