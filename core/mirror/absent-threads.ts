import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import type { CatalogEntry } from "../adapter/importer.ts";
import { commit } from "../archive/table.ts";
import { numberKey } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { type Bump, bumps, verdicts } from "./bump-map.ts";
import { type FetchOutcome, tryFetchThread } from "./fetch-thread.ts";
import type { Pass } from "./pass.ts";
import { absentGapWrites } from "./reconcile.ts";
import { markThread } from "./save.ts";

/** A catalog, and what each of its threads has answered in this pass. */
export interface Round {
  readonly entries: ReadonlyArray<CatalogEntry>;
  readonly map: ReadonlyMap<string, Bump>;
  readonly answers: Map<string, FetchOutcome>;
}

const absentOf = ({ entries, answers }: Round) =>
  entries.filter(({ id }) => answers.get(id)?.found === false);

/** Whether a 404 speaks of its thread, and not of the place where threads are asked for. */
const servesThreads = Effect.fnUntraced(function* (pass: Pass, round: Round) {
  const { entries, map, answers } = round;
  if (entries.some(({ id }) => answers.get(id)?.found)) return true;
  const unasked = entries.filter(
    ({ id }) => !answers.has(id) && !pass.unfinished.has(id),
  );
  const isNews = absentOf(round).some(({ id }) => !map.get(id)?.absent);
  if (!isNews) return absentOf(round).length < entries.length;
  for (const entry of unasked) {
    const bump = map.get(entry.id);
    const planned = { id: entry.id, entry, bump, since: bump?.validators };
    const outcome = yield* tryFetchThread(pass, planned);
    if (outcome === undefined) return false;
    answers.set(entry.id, outcome);
    if (outcome.found) return true;
  }
  return false;
});

/** Has the importer look for where the threads are, and asks for them there. */
const searchElsewhere = Effect.fnUntraced(function* (pass: Pass, round: Round) {
  const { adapter, client } = pass.link;
  const { relocate } = adapter.importer;
  const absent = absentOf(round).reverse();
  const ids = absent.map(({ id }) => id);
  if (pass.failures.stopped() || !relocate) return false;
  if (!(yield* relocate(client, pass.ref.board, ids))) return false;
  for (const entry of absent) {
    const { id } = entry;
    const bump = round.map.get(id);
    const outcome = yield* tryFetchThread(pass, { id, entry, bump });
    if (outcome) round.answers.set(id, outcome);
    else round.answers.delete(id);
  }
  return ids.some((id) => round.answers.get(id)?.found);
});

/** Threads that the catalog lists and that answer 404 are asked for on every pass. */
export const settleAbsent = Effect.fnUntraced(function* (
  pass: Pass,
  round: Round,
) {
  const { ref } = pass;
  const { entries, answers } = round;
  if (absentOf(round).length === 0) return;
  if (
    !(yield* servesThreads(pass, round)) &&
    !(yield* searchElsewhere(pass, round))
  ) {
    const absent = absentOf(round);
    for (const { id } of absent) pass.unfinished.add(id);
    yield* commit(absent.map(({ id }) => bumps.del(numberKey(ref, id))));
    if (absent.length < entries.length) return;
    return yield* failure(
      "malformed",
      `every thread in the catalog answers 404. If the site keeps threads elsewhere, set its "paths" in sites.json.`,
    );
  }
  const checkedAt = yield* Clock.currentTimeMillis;
  const verdict = verdicts(entries, (id) => answers.get(id)?.found !== false);
  for (const entry of entries) {
    const { id } = entry;
    const answer = answers.get(id);
    if (answer?.found !== false) continue;
    const bump = { id, fingerprint: null, checkedAt, absent: true };
    yield* markThread(pass, id, verdict(id), answer.note, [
      bumps.put(numberKey(ref, id), bump),
      ...(yield* absentGapWrites(pass, id, entry.replies)),
    ]);
  }
});
