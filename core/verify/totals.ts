import { isDeepStrictEqual } from "node:util";
import * as Effect from "effect/Effect";
import { noCounts } from "../archive/counts.ts";
import { commit } from "../archive/table.ts";
import { boardKey, type Counts, counts, sites } from "../archive/tables.ts";
import { count } from "../base/units.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type { Finding } from "./finding.ts";

/** Compares the totals stated before a walk over the board with those that it found. */
export const checkTotals = Effect.fnUntraced(function* (
  ref: BoardRef,
  stated: Counts,
  found: Counts,
) {
  const where = boardName(ref);
  const findings: Finding[] = [];
  if ((yield* sites.get([ref.site])) === undefined) {
    findings.push({
      kind: "record",
      where,
      what: "its site's record is lost; mirror or import the board again",
    });
  }
  const key = boardKey(ref);
  const held = yield* counts.get(key);
  // If the board changed during the walk, the two cannot be compared.
  const still = isDeepStrictEqual({ ...noCounts(), ...held }, stated);
  if (!still || isDeepStrictEqual(stated, found)) return findings;
  const lost = stated.posts - found.posts;
  findings.push({
    kind: lost > 0 ? "record" : "index",
    where,
    what:
      lost > 0
        ? `${count(lost, "post")} cannot be found; mirror it with --force, or import a pack of it`
        : "its totals are wrong",
    repair: commit([counts.expect(key, held), counts.put(key, found)]),
  });
  return findings;
});
