import * as Effect from "effect/Effect";
import { locatePost } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import { numberKey } from "../archive/tables.ts";
import { progress } from "../base/reporter.ts";
import { boardName } from "../model/board.ts";
import { bumps, departure } from "./bump-map.ts";
import { fetchThread } from "./fetch-thread.ts";
import type { Pass } from "./pass.ts";

export interface IdRange {
  readonly from: number;
  /** An open range ends after `misses` numbers in a row that are not there. */
  readonly to?: number;
}

export const defaultMisses = 200;

/** Whether the number is in use. One that cannot be asked for is left to a later pass. */
const probe = Effect.fnUntraced(function* (pass: Pass, id: string) {
  if (yield* locatePost(pass.ref, id)) return true;
  const key = numberKey(pass.ref, id);
  if (yield* bumps.get(key)) return true;
  // What a catalog omits and the site still serves is archived.
  const { catalog, feed } = pass.link.adapter.importer;
  const bump =
    catalog && feed?.board.id !== pass.ref.board ? departure(id) : undefined;
  return yield* fetchThread(pass, { id, bump }).pipe(
    Effect.tap(pass.failures.succeeded),
    Effect.map(({ found }) => found),
    Effect.catchAll((error) => {
      // Some sites answer every unknown address with a page and a 200.
      if (error.reason === "malformed" && error.status === 200)
        return Effect.succeed(false);
      pass.unfinished.add(id);
      return pass.failures
        .failed(error)
        .pipe(
          Effect.zipRight(commit(bump ? [bumps.put(key, bump)] : [])),
          Effect.as(false),
        );
    }),
  );
});

/** Asks for threads by number, leaving out the numbers of posts that are held. */
export const probeIds = Effect.fnUntraced(function* (
  pass: Pass,
  { from, to }: IdRange,
  misses = defaultMisses,
) {
  const label = `${boardName(pass.ref)}: numbers`;
  const total = to === undefined ? undefined : to - from + 1;
  let missed = 0;
  for (let id = from; to === undefined ? missed < misses : id <= to; id++) {
    if (pass.failures.stopped()) return;
    missed = (yield* probe(pass, String(id))) ? 0 : missed + 1;
    yield* progress({ label, done: id - from + 1, total });
  }
});
