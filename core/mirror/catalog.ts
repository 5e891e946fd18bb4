import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Catalog, Importer } from "../adapter/importer.ts";
import { gapWrites } from "../archive/gaps.ts";
import { newestThread } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import { boardKey, numberKey, threads } from "../archive/tables.ts";
import { type BumpError, failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { progress, warn } from "../base/reporter.ts";
import { toMillis } from "../base/units.ts";
import { boardName } from "../model/board.ts";
import type { Gap } from "../model/gap.ts";
import { type Round, settleAbsent } from "./absent-threads.ts";
import {
  type Bump,
  bumps,
  catalogs,
  departure,
  departures,
  type PlannedFetch,
  type Policy,
  planFetches,
} from "./bump-map.ts";
import { tryFetchThread } from "./fetch-thread.ts";
import { enrol, type Pass } from "./pass.ts";
import { shortfalls } from "./reconcile.ts";

type ReadCatalog = NonNullable<Importer["catalog"]>;

/** A time in the future is as good as long ago: the clock was set back. */
const isStale = (pass: Pass, then: number, now: number): boolean =>
  then > now || now - then >= toMillis(pass.link.client.settings.recheck);

const archiveList = { source: "the list of archived threads" };

/** The archived threads that are not held; nothing if the list must be read again. */
const unheldArchive = Effect.fnUntraced(function* (pass: Pass) {
  const { adapter, client } = pass.link;
  const note = (...found: Gap[]) =>
    Effect.flatMap(gapWrites(pass.ref, archiveList, found), commit);
  const withheld = Effect.fnUntraced(function* ({ message }: BumpError) {
    yield* warn(
      `${boardName(pass.ref)}: its archived threads cannot be listed. ${message}`,
    );
    yield* note({ kind: "pages", reason: "the site does not give it" });
    return [];
  });
  const listed = yield* (
    adapter.importer.archived?.(client, pass.ref.board) ?? Effect.succeed([])
  ).pipe(
    Effect.tap(() => note()),
    Effect.catchAll((error) =>
      error.reason === "refused" || error.reason === "malformed"
        ? withheld(error)
        : Effect.as(pass.failures.failed(error), undefined),
    ),
  );
  return (
    listed &&
    (yield* Effect.filter(listed, (id) =>
      Effect.map(newestThread(pass.ref, id), (held) => !held),
    ))
  );
});

/** Held threads that the bump map does not follow: imported, or archived. */
const unfollowed = (pass: Pass) =>
  threads.values(boardKey(pass.ref)).pipe(
    Stream.filter(
      ({ state }) => state === "live" || (pass.force && state === "archived"),
    ),
    Stream.map(({ id }) => id),
    Stream.runCollect,
  );

const catalogGapWrites = (
  { ref }: Pass,
  { threads, listed = {}, gaps = [] }: Catalog,
) => {
  // A forum's topics may have names for ids.
  const lastId = threads.reduce(
    (top, { id }) => Math.max(top, Number(id) || 0),
    0,
  );
  const read = { threads: threads.length, lastId };
  return gapWrites(ref, {}, [...gaps, ...shortfalls(listed, read)]);
};

/** Reads the catalog, and stores it with the last fetches that it calls for. */
const readCatalog = Effect.fnUntraced(function* (
  pass: Pass,
  read: ReadCatalog,
  now: number,
  force: boolean,
) {
  const { ref, link } = pass;
  const held = yield* catalogs.get(boardKey(ref));
  const fetched = yield* read(
    link.client,
    ref.board,
    force ? undefined : held?.validators,
  );
  if (fetched.kind === "absent") {
    return yield* failure(
      "not-found",
      `${link.client.root()} has no catalog for this board. Check the board's name; nothing that is stored was changed.`,
    );
  }
  const fresh = fetched.kind === "ok" ? fetched : undefined;
  if (fresh) yield* enrol(pass, fresh.value.board);
  const listed = new Map(
    (fresh?.value.threads ?? held?.entries ?? []).map((entry) => [
      entry.id,
      entry,
    ]),
  );
  const entries = [...listed.values()];
  const map = new Map(
    (yield* bumps.list(boardKey(ref))).map((bump) => [bump.id, bump]),
  );
  const leaving = new Map(
    departures(held?.entries ?? [], entries, map).map((bump) => [
      bump.id,
      bump,
    ]),
  );
  const listDue =
    link.adapter.importer.archived &&
    (force || isStale(pass, held?.archiveListedAt ?? 0, now));
  const archived = listDue ? yield* unheldArchive(pass) : undefined;
  for (const id of [
    ...(held === undefined || force ? yield* unfollowed(pass) : []),
    ...(archived ?? []),
  ]) {
    if (!listed.has(id) && !map.has(id) && !leaving.has(id))
      leaving.set(id, departure(id));
  }
  const catalog = {
    entries,
    validators: fresh ? fresh.validators : held?.validators,
    archiveListedAt: archived ? now : held?.archiveListedAt,
  };
  const lacking = fresh && (yield* catalogGapWrites(pass, fresh.value));
  yield* commit([
    ...(lacking ?? []),
    ...[...leaving.values()].map((bump) =>
      bumps.put(numberKey(ref, bump.id), bump),
    ),
    ...(JSON.stringify(catalog) === JSON.stringify(held)
      ? []
      : [catalogs.put(boardKey(ref), catalog)]),
  ]);
  if (fresh?.value.unfinished)
    yield* pass.failures.failed(fresh.value.unfinished);
  const round: Round = {
    entries,
    map: new Map([...map, ...leaving]),
    answers: new Map(),
  };
  return round;
});

const fetchAll = Effect.fnUntraced(function* (
  pass: Pass,
  { answers }: Round,
  plan: ReadonlyArray<PlannedFetch>,
) {
  const label = `${boardName(pass.ref)}: threads`;
  const { concurrency } = pass.link.client.settings;
  let done = 0;
  yield* progress({ label, done, total: plan.length });
  yield* Effect.forEach(
    plan,
    Effect.fnUntraced(function* (planned) {
      const outcome = yield* tryFetchThread(pass, planned);
      if (outcome === undefined) return;
      answers.set(planned.id, outcome);
      yield* progress({ label, done: ++done, total: plan.length });
    }),
    // While one thread is being stored, the next one uses its connection.
    { concurrency: Math.ceil(concurrency * 1.5), discard: true },
  );
});

/** The listed threads that fell short of the site's counts, and may yet be whole. */
const shortOf = ({ entries, answers }: Round) =>
  new Map(
    entries.flatMap(({ id }) => {
      const answer = answers.get(id);
      return answer?.found && answer.short ? [[id, answer.short] as const] : [];
    }),
  );

/**
 * Either count may have been out of date, so the catalog is read again, and
 * then the short threads and whatever it newly shows. What is still short is pending.
 */
const countAgain = Effect.fnUntraced(function* (
  pass: Pass,
  read: ReadCatalog,
  first: Round,
  now: number,
) {
  const short = shortOf(first);
  if (short.size === 0) return;
  for (const id of short.keys()) pass.unfinished.add(id);
  if (pass.failures.stopped()) return;
  const round = yield* readCatalog(pass, read, now, false);
  const was = new Map(first.entries.map((one) => [one.id, one.fingerprint]));
  const { where } = pass.link.client.settings;
  const policy = { force: true, where, isDue: () => false };
  const plan = planFetches(round.entries, round.map, policy).filter(
    ({ id, entry }) => short.has(id) || was.get(id) !== entry?.fingerprint,
  );
  yield* fetchAll(pass, round, plan);
  yield* settleAbsent(pass, round);
  const left = shortOf(round);
  for (const id of left.keys()) pass.unfinished.add(id);
  for (const [id, { reason }] of [...left].slice(0, 1)) {
    yield* pass.failures.failed(
      failure(
        "malformed",
        `thread ${excerpt(id)}: ${reason}. Run the command again; a difference that stays is then kept as a gap.`,
      ),
    );
  }
});

/** Brings a board's text up to its catalog. `isDue` overrides the time of rechecks. */
export const followCatalog = Effect.fnUntraced(function* (
  pass: Pass,
  read: ReadCatalog,
  isDue?: Policy["isDue"],
) {
  const now = yield* Clock.currentTimeMillis;
  const round = yield* readCatalog(pass, read, now, pass.force);
  const plan = planFetches(round.entries, round.map, {
    force: pass.force,
    where: pass.link.client.settings.where,
    isDue: isDue ?? ((bump: Bump) => isStale(pass, bump.checkedAt, now)),
  });
  yield* fetchAll(pass, round, plan);
  yield* settleAbsent(pass, round);
  yield* countAgain(pass, read, round, now);
});
