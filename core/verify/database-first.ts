import * as Effect from "effect/Effect";
import type { Damage } from "../archive/database/damage.ts";
import { unreadableRecord } from "../archive/table.ts";
import type { BumpError } from "../base/error.ts";
import { asProblem, findDamage, repairDatabase } from "./database.ts";
import { type Problem, problemsListed } from "./finding.ts";
import type { verify } from "./verify.ts";

type Audit = Effect.Effect.Success<ReturnType<typeof verify>>;

const nothingChecked: Audit = {
  boards: 0,
  threads: 0,
  posts: 0,
  files: 0,
  found: 0,
  repaired: 0,
  blobs: 0,
  unused: 0,
  bytesHashed: 0,
  problems: [],
  lacking: [],
};

const withProblems = (audit: Audit, more: ReadonlyArray<Problem>): Audit => ({
  ...audit,
  found: audit.found + more.length,
  repaired: audit.repaired + more.filter(({ repaired }) => repaired).length,
  problems: [...more, ...audit.problems].slice(0, problemsListed),
});

export interface Verified extends Audit {
  readonly database: "sound" | "damaged" | "salvaged";
  /** Where a repair has put the damaged files and its whole report. */
  readonly keptIn?: string;
}

const unreadable: Damage = {
  file: "",
  what: "holds a record that cannot be read",
};

/** Checks the database's files, and repairs them if asked, before `audit` opens it. */
export const afterDatabase = Effect.fnUntraced(function* <R>(
  archive: string,
  repair: boolean,
  audit: Effect.Effect<Audit, BumpError, R>,
) {
  let damage = yield* findDamage(archive);
  if (damage.length === 0) {
    const result = yield* Effect.catchAllDefect(audit, (defect) =>
      defect === unreadableRecord ? Effect.succeed(null) : Effect.die(defect),
    );
    if (result) return { ...result, database: "sound" } as Verified;
    damage = [unreadable];
  }
  if (!repair) {
    const result = withProblems(nothingChecked, damage.map(asProblem));
    return { ...result, database: "damaged" } as Verified;
  }
  const { keptIn, problems } = yield* repairDatabase(archive, damage);
  const result = withProblems(yield* audit, problems);
  return { ...result, database: "salvaged", keptIn } as Verified;
});
