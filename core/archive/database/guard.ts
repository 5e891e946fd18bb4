import {
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readFileSync,
  readSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { codeOf } from "../../base/error.ts";
import { absent, damageError, rewrittenEnding } from "./damage.ts";
import { drawAttention, type Inspection, tableFault } from "./inspect.ts";
import type { ListedTable } from "./manifest.ts";

/** A table is read again if it is needed later than this after its check. */
const checkLasts = 3_600_000;
/** Half of the lowest limit on open files that systems now set. */
const mostHeld = 2048;

interface Guarded extends ListedTable {
  /** It keeps the bytes within reach after LevelDB has deleted the file. */
  readonly descriptor?: number;
  readonly modified: number;
  changed: number;
  checkedAt?: number;
}

const contentOf = (path: string, { name, descriptor }: Guarded) => {
  try {
    if (descriptor === undefined) return readFileSync(join(path, name));
    const bytes = Buffer.allocUnsafe(fstatSync(descriptor).size);
    return bytes.subarray(0, readSync(descriptor, bytes, { position: 0 }));
  } catch (cause) {
    if (codeOf(cause) === "EIO" || codeOf(cause) === "ENOENT") return undefined;
    throw cause;
  }
};

/** Lists in which tables follow each other by key. */
const inRuns = (tables: ReadonlyArray<Guarded>): Guarded[][] => {
  const runs: Guarded[][] = [];
  for (const table of tables.toSorted((a, b) => (a.from < b.from ? -1 : 1))) {
    const run = runs.find((run) => (run.at(-1)?.to ?? "") < table.from);
    if (run) run.push(table);
    else runs.push([table]);
  }
  return runs;
};

const firstReaching = (run: ReadonlyArray<Guarded>, key: string): number => {
  let [low, high] = [0, run.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((run[middle]?.to ?? "") < key) low = middle + 1;
    else high = middle;
  }
  return low;
};

/**
 * Checks each table of an open database before its records are used, which
 * finds decay that moves no file's time. A compaction copies a bad block under
 * a good checksum, so a table is also checked after LevelDB has rewritten it.
 * Make the guard before opening, when compactions begin. Its functions throw.
 */
export const makeGuard = (path: string, inspection: Inspection) => {
  const guarded = new Map<string, Guarded>();
  let unchecked: Guarded[][] = [];

  const add = (table: ListedTable, checkedAt?: number): void => {
    const file = join(path, table.name);
    try {
      const { mtimeMs: modified, ctimeMs: changed } = statSync(file);
      const descriptor =
        guarded.size < mostHeld ? openSync(file, "r") : undefined;
      const known = { descriptor, modified, changed, checkedAt };
      guarded.set(table.name, { ...table, ...known });
    } catch (cause) {
      if (codeOf(cause) !== "ENOENT") throw cause;
    }
  };

  const isGone = ({ name }: ListedTable) => !existsSync(join(path, name));

  const check = (table: Guarded): void => {
    const bytes = contentOf(path, table);
    if (table.descriptor === undefined && isGone(table)) return;
    const what = tableFault(table, bytes);
    table.checkedAt = what ? undefined : performance.now();
    if (what === undefined) return;
    drawAttention(join(path, table.name));
    throw damageError(path, [{ file: table.name, what }]);
  };

  const isDoubted = ({ checkedAt, descriptor, modified }: Guarded): boolean =>
    descriptor !== undefined &&
    (checkedAt === undefined || fstatSync(descriptor).mtimeMs !== modified);

  const drop = ({ name, descriptor }: Guarded): void => {
    guarded.delete(name);
    if (descriptor !== undefined) closeSync(descriptor);
  };

  const sortUnchecked = (): void => {
    unchecked = inRuns(
      [...guarded.values()].filter(({ checkedAt }) => checkedAt === undefined),
    );
  };

  for (const table of inspection.tables.toSorted((a, b) => a.level - b.level))
    add(
      table,
      inspection.sound.has(table.name) ? performance.now() : undefined,
    );
  sortUnchecked();

  return {
    /** Checks the tables that can hold a key from `from` to `to`. */
    cover: (from: string, to: string): void => {
      for (const run of unchecked) {
        const at = firstReaching(run, from);
        for (let next = run[at]; next && next.from <= to; next = run[at]) {
          check(next);
          run.splice(at, 1);
        }
      }
    },

    /**
     * Catches up with LevelDB's list of tables, and checks those that were
     * touched or rewritten. A table that is new counts as checked, unless `wary`.
     */
    follow: (list: () => ReadonlyArray<ListedTable>, wary: boolean): void => {
      const now = performance.now();
      const live = new Map(list().map((table) => [table.name, table]));
      for (const table of guarded.values()) {
        if (now - (table.checkedAt ?? now) > checkLasts)
          table.checkedAt = undefined;
        if (live.has(table.name)) continue;
        if (isDoubted(table)) check(table);
        drop(table);
      }
      for (const listed of live.values()) {
        const { name } = listed;
        if (!guarded.has(name)) add(listed, wary ? undefined : now);
        const table = guarded.get(name);
        const stats = statSync(join(path, name), { throwIfNoEntry: false });
        if (table && stats) {
          if (stats.ctimeMs !== table.changed) check(table);
          table.changed = stats.ctimeMs;
        } else if (list().some((still) => still.name === name))
          throw damageError(path, [{ file: name, what: absent }]);
      }
      sortUnchecked();
    },

    /** Call it once LevelDB is closed. It keeps a copy of each bad table that is gone. */
    release: (): void => {
      for (const table of guarded.values()) {
        if (isGone(table) && isDoubted(table)) {
          const bytes = contentOf(path, table);
          const copy = join(path, table.name + rewrittenEnding);
          if (tableFault(table, bytes)) writeFileSync(copy, bytes ?? "");
        }
        drop(table);
      }
      unchecked = [];
    },
  };
};
