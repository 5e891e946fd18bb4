import { type BumpError, failure } from "../../base/error.ts";
import { bumpCommand } from "../../base/shell.ts";

export interface Damage {
  /** A name in `db/`. */
  readonly file: string;
  readonly what: string;
}

/** While this file is in `db/`, no process opens the database or keeps it open. */
export const repairMark = "REPAIR";

export const repairBegun: Damage = {
  file: repairMark,
  what: "shows that a repair has begun and not ended",
};

/** Ends the name of a bad table's copy, made when LevelDB had already rewritten it. */
export const rewrittenEnding = ".bad";

export const absent = "is absent";
export const altered = "fails its checksums";

export const damageError = (
  path: string,
  [first, ...more]: ReadonlyArray<Damage>,
): BumpError =>
  failure(
    "damaged",
    `The database ${path} is damaged: ${first?.file} ${first?.what}${more.length > 0 ? ", and there is more" : ""}. Restore the whole folder from a backup, or run "${bumpCommand("verify", "--repair")}", which keeps these files aside and salvages what is sound.`,
  );
