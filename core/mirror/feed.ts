import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  everything,
  type Feed,
  type FeedPage,
  type FeedReader,
} from "../adapter/feed.ts";
import { Keeper } from "../archive/keeper.ts";
import { newestThread, withPosts } from "../archive/read.ts";
import { commit, type Key } from "../archive/table.ts";
import { boardKey } from "../archive/tables.ts";
import { digest } from "../base/digest.ts";
import { type BumpError, located } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { inform, progress, warn } from "../base/reporter.ts";
import { count, toMillis } from "../base/units.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type { FullThread, ThreadSnapshot } from "../model/thread.ts";
import { visitThread } from "./fetch-thread.ts";
import { enrol, type Pass } from "./pass.ts";
import { markThread, saveThread } from "./save.ts";
import {
  type FullPass,
  isFullPassDue,
  type Member,
  memberKey,
  members,
  pagesAllowed,
  type SavedSearch,
  searches,
  searchKey,
} from "./searches.ts";

/** One search within a pass. */
interface Run {
  readonly pass: Pass;
  readonly key: Key;
  readonly reader: FeedReader;
  saved: SavedSearch;
}

/** Writes that run side by side share one sync. */
const threadsAtOnce = 64;

const heldThreads = Effect.fnUntraced(function* (
  ref: BoardRef,
  ids: ReadonlyArray<string>,
) {
  const held = new Map<string, FullThread>();
  const read = Effect.fnUntraced(function* (id: string) {
    const thread = yield* newestThread(ref, id);
    if (thread) held.set(id, yield* withPosts(thread));
  });
  yield* Effect.forEach(ids, read, {
    concurrency: threadsAtOnce,
    discard: true,
  });
  return held;
});

const saveThreads = Effect.fnUntraced(function* (
  { pass, key, saved }: Run,
  threads: ReadonlyArray<ThreadSnapshot>,
) {
  const { scope } = saved;
  const known = yield* members.getMany(
    threads.map(({ id }) => memberKey(key, id)),
  );
  yield* Effect.forEach(
    threads,
    (thread, at) => {
      const { id, extent } = thread;
      const settled = known[at]?.scope === scope && !known[at].skips;
      const joins = extent !== "replies" && /^\d+$/.test(id) && !settled;
      return saveThread(
        pass,
        thread,
        joins ? [members.put(memberKey(key, id), { id, scope })] : [],
      );
    },
    { concurrency: threadsAtOnce, discard: true },
  );
});

/** Stores how far the search has come. Call it only once that much is stored. */
const advance = (run: Run, change: Partial<SavedSearch>) => {
  const before = JSON.stringify(run.saved);
  run.saved = { ...run.saved, ...change };
  const same = JSON.stringify(run.saved) === before;
  return commit(same ? [] : [searches.put(run.key, run.saved)]);
};

const followTrails = Effect.fnUntraced(function* (run: Run) {
  const withKeeper = Effect.provideService(Keeper, yield* Keeper);
  for (const [name, trail] of Object.entries(run.reader.trails)) {
    const store = Effect.fnUntraced(function* (
      threads: ReadonlyArray<ThreadSnapshot>,
      cursor?: unknown,
    ) {
      yield* saveThreads(run, threads);
      if (cursor !== undefined)
        yield* advance(run, {
          cursors: { ...run.saved.cursors, [name]: cursor },
        });
    }, withKeeper);
    const cursor = run.saved.cursors[name];
    yield* cursor === undefined
      ? Effect.flatMap(trail.mark, (mark) => store([], mark))
      : trail.follow(cursor, store);
  }
});

/** A cache or a lagging index may skip a thread that belongs, but not for ever. */
const maxSkips = 3;

/**
 * A thread that the search once showed, and that its page now skips, was
 * retagged out of the search or wiped. It is asked for, to see which.
 */
const settleStrays = (
  { pass, key, saved }: Run,
  full: FullPass,
  page: FeedPage,
) => {
  const listed = new Set(page.threads.map(({ id }) => id));
  const settle = Effect.fnUntraced(function* (member: Member) {
    const { id, scope } = member;
    const skips = (member.skips ?? 0) + 1;
    const leaving = [members.del(memberKey(key, id))];
    const held = scope === saved.scope && (yield* newestThread(pass.ref, id));
    const visited = held ? yield* visitThread(pass, { id }) : undefined;
    if (visited?.found !== false) {
      const staying = [members.put(memberKey(key, id), { ...member, skips })];
      const stays = visited !== undefined && skips < maxSkips;
      return yield* Effect.asVoid(commit(stays ? staying : leaving));
    }
    // Nothing expires from a feed: while others live on, somebody removed it.
    const removed = visited.removed || full.threads + listed.size > 0;
    yield* markThread(
      pass,
      id,
      removed ? "deleted" : "gone",
      visited.note,
      leaving,
    );
  });
  return members
    .values(
      key,
      full.after === null ? {} : { after: memberKey(key, full.after) },
    )
    .pipe(
      Stream.takeWhile(
        ({ id }) => page.last === null || Number(id) <= page.last,
      ),
      Stream.filter(({ id }) => !listed.has(id)),
      Stream.runForEach(settle),
    );
};

const readPages = Effect.fnUntraced(function* (run: Run, allowed: number) {
  const label = `${boardName(run.pass.ref)}: threads`;
  for (
    let full = run.saved.underWay;
    full && full.pages < allowed;
    full = run.saved.underWay
  ) {
    const page = yield* run.reader.page(full.after);
    yield* saveThreads(run, page.threads);
    yield* settleStrays(run, full, page);
    const [pages, threads] = [
      full.pages + 1,
      full.threads + page.threads.length,
    ];
    yield* advance(
      run,
      page.last === null
        ? { underWay: undefined, finished: { began: full.began, pages } }
        : { underWay: { ...full, after: page.last, pages, threads } },
    );
    yield* progress({
      label,
      done: threads,
      total: page.left && full.threads + page.left,
    });
    if (page.last === null && threads === 0 && !full.slow) {
      yield* warn(
        `${boardName(run.pass.ref)}: the search "${excerpt(run.saved.search)}" finds nothing.`,
      );
    }
  }
});

const followSearch = Effect.fnUntraced(function* (
  pass: Pass,
  feed: Feed,
  search: string,
) {
  const { client } = pass.link;
  const key = searchKey(pass.ref, search);
  const held = yield* searches.get(key);
  const now = yield* Clock.currentTimeMillis;
  const period = toMillis(client.settings.recheck);
  const thorough =
    pass.force || held === undefined || isFullPassDue(held, period, now);
  const withKeeper = Effect.provideService(Keeper, yield* Keeper);
  const reader = yield* feed.open(client, {
    search,
    now,
    thorough,
    force: pass.force,
    held: (ids) => withKeeper(heldThreads(pass.ref, ids)),
  });
  const scope = digest([reader.scope, client.settings.where]);
  const known = held?.scope === scope ? held : undefined;
  if (reader.notice) {
    const tell = reader.notice.hides && (thorough || !known) ? warn : inform;
    yield* tell(`${boardName(pass.ref)}: ${reader.notice.text}`);
  }

  // The present is marked before the first page, so that no change falls between.
  const cursors =
    known?.cursors ??
    (yield* Effect.all(
      Object.fromEntries(
        Object.entries(reader.trails).map(([name, { mark }]) => [name, mark]),
      ),
    ));
  yield* enrol(pass, feed.board);
  const run: Run = {
    pass,
    key,
    reader,
    saved: known ?? { search, scope, cursors },
  };
  if (known) yield* followTrails(run);
  if (thorough || !known) {
    const slow = known !== undefined && !pass.force;
    yield* advance(run, {
      underWay: { began: now, after: null, pages: 0, threads: 0, slow },
    });
  }
  const { underWay } = run.saved;
  if (underWay === undefined) return;
  yield* readPages(run, pagesAllowed(run.saved, underWay, period, now));
  if (!underWay.slow) yield* followTrails(run);
});

/**
 * Brings a board's text up to date with one search of its feed; with none,
 * with those that were mirrored before, or else with the whole board.
 */
export const followFeed = Effect.fnUntraced(function* (
  pass: Pass,
  feed: Feed,
  search: string | undefined,
) {
  const saved =
    search === undefined ? yield* searches.list(boardKey(pass.ref)) : [];
  if (saved.length === 0)
    return yield* followSearch(pass, feed, search || everything);
  yield* inform(
    `${boardName(pass.ref)}: refreshing ${count(saved.length, "saved search", "saved searches")}.`,
  );
  const errors: BumpError[] = [];
  for (const one of saved) {
    const outcome = yield* Effect.either(followSearch(pass, feed, one.search));
    if (outcome._tag === "Right") continue;
    const error = located(`the search "${excerpt(one.search)}"`, outcome.left);
    if (errors.push(error) === saved.length) return yield* error;
    yield* pass.failures.failed(error);
    if (pass.failures.stopped()) return;
  }
});
