import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { everything, type Feed, type Trail } from "../adapter/feed.ts";
import { gapWrites } from "../archive/gaps.ts";
import { Keeper } from "../archive/keeper.ts";
import { newestThread, withPosts } from "../archive/read.ts";
import { boardKey } from "../archive/tables.ts";
import { digest } from "../base/digest.ts";
import { type BumpError, located } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { inform, warn } from "../base/reporter.ts";
import { count, toMillis } from "../base/units.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type { Gap } from "../model/gap.ts";
import type { FullThread, ThreadSnapshot } from "../model/thread.ts";
import { followCollections } from "./collections.ts";
import { enrol, type Pass } from "./pass.ts";
import { shortfalls } from "./reconcile.ts";
import { seekUnshown } from "./search-counts.ts";
import { leftShort, readNewPages, readPages } from "./search-pages.ts";
import { advance, type Run, saveThreads, threadsAtOnce } from "./search-run.ts";
import {
  type Counted,
  isFullPassDue,
  isOccasion,
  pagesAllowed,
  searches,
  searchKey,
} from "./searches.ts";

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

/** Gives undefined if the site times out on a trail that can be done without. */
const unlessSlow = <A>(trail: Trail, work: Effect.Effect<A, BumpError>) =>
  Effect.catchIf(
    work,
    ({ timedOut }) => timedOut === true && trail.without !== undefined,
    () => Effect.succeed(undefined),
  );

/** Gives what the trails that could not be followed would have shown. */
const followTrails = Effect.fnUntraced(function* (run: Run, occasion = false) {
  const withKeeper = Effect.provideService(Keeper, yield* Keeper);
  const unseen: string[] = [];
  for (const [name, trail] of Object.entries(run.reader.trails)) {
    if (trail.occasional && !occasion) continue;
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
    if (cursor !== undefined) {
      const following = Effect.as(trail.follow(cursor, store), true);
      if (yield* unlessSlow(trail, following)) continue;
    }
    if (trail.without?.newThreads) yield* readNewPages(run);
    if (trail.without?.unseen) unseen.push(trail.without.unseen);
  }
  return unseen;
});

/** Marks the present on the trails that have no cursor, so that no change falls between it and the first page. */
const markTrails = Effect.fnUntraced(function* (
  { trails }: Run["reader"],
  held: Readonly<Record<string, unknown>> = {},
) {
  const cursors = { ...held };
  for (const [name, trail] of Object.entries(trails))
    if (cursors[name] === undefined)
      cursors[name] = yield* unlessSlow(trail, trail.mark);
  return cursors;
});

/**
 * Holds the search against the site's total, if that has grown by more than
 * what came. A difference that stays is pending once, and then a gap.
 */
const recount = Effect.fnUntraced(function* (
  run: Run,
): Effect.fn.Return<Counted | undefined, BumpError, Keeper> {
  const { counted, underWay, finished } = run.saved;
  const total = run.reader.total?.();
  const unsure = finished?.gaps?.length || (underWay && !underWay.slow);
  if (total === undefined || counted === undefined || unsure) return counted;
  if (total - counted.total <= run.joined && !counted.pending)
    return { ...counted, total };
  const lacking = yield* seekUnshown(run, total);
  if (lacking === 0) return { total };
  return { total, lacking, pending: counted.lacking ? undefined : true };
});

const timesOutOn = (what: string) =>
  `the site times out on its list of ${what}, so only a full pass finds them`;

/** Stores what the search lacks. `unseen` is what its trails could not show. */
const reconcileSearch = Effect.fnUntraced(function* (
  run: Run,
  counted: Counted | undefined,
  unseen: ReadonlyArray<string>,
) {
  const { total = 0, lacking = 0, pending } = counted ?? {};
  const short = shortfalls({ threads: total }, { threads: total - lacking });
  const { search, finished } = run.saved;
  const gaps = [
    ...(finished?.gaps ?? []),
    ...(run.saved.collecting?.gaps ?? []),
    ...short,
    ...unseen.map(
      (what): Gap => ({
        kind: "pages",
        reason: timesOutOn(what),
      }),
    ),
  ];
  const writes = yield* gapWrites(run.pass.ref, { search }, gaps);
  yield* advance(run, { counted }, writes);
  if (pending && short[0]) return yield* leftShort(run, short[0]);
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

  const cursors = yield* markTrails(reader, known?.cursors);
  yield* enrol(pass, feed.board);
  const saved = known ?? { search, scope, cursors };
  const run: Run = { pass, key, reader, saved, joined: 0 };
  const occasion = isOccasion(saved, now);
  let unseen = known ? yield* followTrails(run, occasion) : [];
  // Only a full pass shows what changed before a trail's first mark.
  const markedLate = JSON.stringify(cursors) !== JSON.stringify(saved.cursors);
  if (thorough || !known || markedLate) {
    const slow = known !== undefined && !pass.force;
    const begun = { began: now, after: null, pages: 0, threads: 0, slow };
    yield* advance(run, {
      cursors: { ...cursors, ...run.saved.cursors },
      underWay: thorough || !known ? begun : (run.saved.underWay ?? begun),
    });
  }
  const { underWay } = run.saved;
  if (underWay) {
    yield* readPages(run, pagesAllowed(run.saved, underWay, period, now));
    if (!underWay.slow) unseen = yield* followTrails(run);
  }
  const readWhole = run.saved.finished?.began === now;
  for (const what of readWhole ? unseen : [])
    yield* warn(`${boardName(pass.ref)}: ${timesOutOn(what)}.`);
  const counted = yield* recount(run);
  const failed = yield* followCollections(run, { now, thorough, occasion });
  if (occasion) yield* advance(run, { occasion: now });
  yield* reconcileSearch(run, counted, readWhole ? [] : unseen);
  if (failed) return yield* failed;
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
