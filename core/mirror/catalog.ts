import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { CatalogEntry, Importer } from "../adapter/importer.ts";
import { boardCounts } from "../archive/counts.ts";
import { newestThread } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import { boardKey, numberKey, threads } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { progress, warn } from "../base/reporter.ts";
import { toMillis } from "../base/units.ts";
import { boardName } from "../model/board.ts";
import {
  type Bump,
  bumps,
  catalogs,
  departure,
  departures,
  type Policy,
  planVisits,
  verdicts,
} from "./bump-map.ts";
import { tryVisit } from "./fetch-thread.ts";
import { enrol, type Pass } from "./pass.ts";
import { markThread } from "./save.ts";

type ReadCatalog = NonNullable<Importer["catalog"]>;

/** A time in the future is as good as long ago: the clock was set back. */
const isStale = (pass: Pass, then: number, now: number): boolean =>
  then > now || now - then >= toMillis(pass.link.client.settings.recheck);

/** The archived threads that are not held; nothing if the list must be read again. */
const unheldArchive = Effect.fnUntraced(function* (pass: Pass) {
  const { adapter, client } = pass.link;
  const listed = yield* (
    adapter.importer.archived?.(client, pass.ref.board) ?? Effect.succeed([])
  ).pipe(
    Effect.catchAll((error) =>
      error.reason === "refused" || error.reason === "malformed"
        ? Effect.as(
            warn(
              `${boardName(pass.ref)}: its archived threads cannot be listed. ${error.message}`,
            ),
            [],
          )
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

/** Reads the catalog, and stores it with the last fetches that it calls for. */
const readCatalog = Effect.fnUntraced(function* (
  pass: Pass,
  read: ReadCatalog,
  now: number,
) {
  const { ref, link } = pass;
  const held = yield* catalogs.get(boardKey(ref));
  const fetched = yield* read(
    link.client,
    ref.board,
    pass.force ? undefined : held?.validators,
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
    (pass.force || isStale(pass, held?.archiveListedAt ?? 0, now));
  const archived = listDue ? yield* unheldArchive(pass) : undefined;
  for (const id of [
    ...(held === undefined || pass.force ? yield* unfollowed(pass) : []),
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
  yield* commit([
    ...[...leaving.values()].map((bump) =>
      bumps.put(numberKey(ref, bump.id), bump),
    ),
    ...(JSON.stringify(catalog) === JSON.stringify(held)
      ? []
      : [catalogs.put(boardKey(ref), catalog)]),
  ]);
  return { entries, map: new Map([...map, ...leaving]) };
});

/** Threads that the catalog lists and that answer 404 are asked for on every pass. */
const settleAbsent = Effect.fnUntraced(function* (
  pass: Pass,
  entries: ReadonlyArray<CatalogEntry>,
  absent: ReadonlyMap<string, string | null>,
) {
  if (
    absent.size > 0 &&
    absent.size === entries.length &&
    (yield* boardCounts(pass.ref)).threads === 0
  ) {
    return yield* failure(
      "malformed",
      `every thread in the catalog answers 404. If the site keeps threads elsewhere, set its "paths" in sites.json.`,
    );
  }
  const verdict = verdicts(entries, (id) => !absent.has(id));
  for (const [id, note] of absent) {
    yield* markThread(pass, id, verdict(id), note, [
      bumps.del(numberKey(pass.ref, id)),
    ]);
  }
});

/** Brings a board's text up to its catalog. `isDue` overrides the time of rechecks. */
export const followCatalog = Effect.fnUntraced(function* (
  pass: Pass,
  read: ReadCatalog,
  isDue?: Policy["isDue"],
) {
  const { settings } = pass.link.client;
  const now = yield* Clock.currentTimeMillis;
  const { entries, map } = yield* readCatalog(pass, read, now);
  const visits = planVisits(entries, map, {
    force: pass.force,
    where: settings.where,
    isDue: isDue ?? ((bump: Bump) => isStale(pass, bump.checkedAt, now)),
  });
  const label = `${boardName(pass.ref)}: threads`;
  const absent = new Map<string, string | null>();
  let done = 0;
  yield* progress({ label, done, total: visits.length });
  yield* Effect.forEach(
    visits,
    Effect.fnUntraced(function* (visit) {
      const visited = yield* tryVisit(pass, visit);
      if (visit.entry && visited?.found === false)
        absent.set(visit.id, visited.note);
      if (visited)
        yield* progress({ label, done: ++done, total: visits.length });
    }),
    // While one thread is being stored, the next one uses its connection.
    { concurrency: Math.ceil(settings.concurrency * 1.5), discard: true },
  );
  yield* settleAbsent(pass, entries, absent);
});
