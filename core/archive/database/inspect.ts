import { chmodSync, statSync } from "node:fs";
import { join } from "node:path";
import { absent, altered, type Damage } from "./damage.ts";
import type { ListedTable } from "./manifest.ts";
import { readIfAble, type Survey, survey } from "./survey.ts";
import { isSoundTable } from "./table-file.ts";

/** A database up to this size is read whole at each opening. */
const smallBytes = 8 << 20;
/** FAT keeps times to two seconds. */
const timePrecision = 2000;

export interface Inspection {
  readonly damage: ReadonlyArray<Damage>;
  readonly tables: ReadonlyArray<ListedTable>;
  /** The names of the tables that were read and are sound. */
  readonly sound: ReadonlySet<string>;
}

/** What is wrong with a table's bytes, if anything. */
export const tableFault = (table: ListedTable, bytes: Buffer | undefined) => {
  if (bytes === undefined) return "cannot be read";
  if (bytes.length !== table.size)
    return `has ${bytes.length} bytes, not ${table.size}`;
  return isSoundTable(bytes) ? undefined : altered;
};

/** Moves a bad table's change time, so that every process looks at it at once. */
export const drawAttention = (file: string): void => {
  try {
    chmodSync(file, statSync(file).mode);
  } catch {
    // Each finds it all the same before it reads from it.
  }
};

/** Tables that have not changed since this time can wait until they are read. */
const trustedUntil = ({ seal, manifest }: Survey): number => {
  const size = manifest?.tables.reduce((sum, { size }) => sum + size, 0) ?? 0;
  const usable = seal && size > smallBytes && seal.checkedAt <= Date.now();
  return usable ? seal.checkedAt - timePrecision : Number.NEGATIVE_INFINITY;
};

const inspectOnce = async (
  path: string,
  extent: "quick" | "whole",
  sound: Set<string>,
): Promise<Inspection> => {
  const found = await survey(path);
  const damage = [...found.damage];
  const tables = found.manifest?.tables ?? [];
  const until = trustedUntil(found);
  for (const table of tables) {
    const file = join(path, table.name);
    const stats = statSync(file, { throwIfNoEntry: false });
    const canWait =
      extent === "quick" && stats?.size === table.size && stats.ctimeMs < until;
    if (canWait || sound.has(table.name)) continue;
    const what = stats
      ? tableFault(table, await readIfAble(path, table.name))
      : absent;
    if (what === undefined) sound.add(table.name);
    else {
      damage.push({ file: table.name, what });
      drawAttention(file);
    }
  }
  return { damage, tables, sound };
};

/**
 * Checks a database's files without opening it. A `quick` look at a large one
 * leaves out the tables that no program has touched. Another process may be
 * replacing files meanwhile, so only what is wrong twice in a row is damage.
 */
export const inspect = async (
  path: string,
  extent: "quick" | "whole",
): Promise<Inspection> => {
  const sound = new Set<string>();
  let suspects = new Set<string>();
  while (true) {
    const found = await inspectOnce(path, extent, sound);
    const faults = new Map(
      found.damage.map((one) => [`${one.file} ${one.what}`, one]),
    );
    const damage = [...faults].flatMap(([fault, one]) =>
      suspects.has(fault) ? one : [],
    );
    if (damage.length > 0 || faults.size === 0) return { ...found, damage };
    suspects = new Set(faults.keys());
  }
};
