import { Cursor, plainKey, type Span } from "./bytes.ts";
import type { LogRecord } from "./log-file.ts";

export interface ListedTable extends Span {
  readonly name: string;
  readonly size: number;
  /** Past level 0, the tables of one level do not overlap. */
  readonly level: number;
}

/** Which files make up the database. */
export interface Manifest {
  readonly tables: ReadonlyArray<ListedTable>;
  /** The oldest log whose writes are in no table yet. */
  readonly log: number;
  /** It is no lower than the sequence number of any write in a table. */
  readonly sequence: number;
}

export const fileName = (number: number, ending: "ldb" | "log"): string =>
  `${String(number).padStart(6, "0")}.${ending}`;

export const numberIn = (name: string): number => Number(/\d+/.exec(name)?.[0]);

/** The names that match, by number. */
export const numbered = (names: ReadonlyArray<string>, pattern: RegExp) =>
  names
    .filter((name) => pattern.test(name))
    .sort((a, b) => numberIn(a) - numberIn(b));

export const logName = /^\d+\.log$/;
export const tableName = /^\d+\.ldb$/;

const tags = {
  comparator: 1,
  log: 2,
  sequence: 4,
  compactPointer: 5,
  removed: 6,
  added: 7,
};

/** Applies a manifest's edits. Undefined if it ends before it names a log. */
export const readManifest = (
  edits: ReadonlyArray<LogRecord>,
): Manifest | undefined => {
  const tables = new Map<number, ListedTable>();
  const numbers = new Map<number, number>();
  for (const { bytes } of edits) {
    const cursor = new Cursor(bytes);
    while (!cursor.done) {
      const tag = cursor.varint();
      if (tag === tags.comparator) {
        cursor.sized();
        continue;
      }
      const value = cursor.varint();
      if (tag === tags.compactPointer) cursor.sized();
      else if (tag === tags.removed) tables.delete(cursor.varint());
      else if (tag === tags.added) {
        const number = cursor.varint();
        tables.set(number, {
          name: fileName(number, "ldb"),
          level: value,
          size: cursor.varint(),
          from: plainKey(cursor.sized()),
          to: plainKey(cursor.sized()),
        });
      } else numbers.set(tag, value);
    }
  }
  const [log, sequence] = [numbers.get(tags.log), numbers.get(tags.sequence)];
  return log === undefined || sequence === undefined
    ? undefined
    : { tables: [...tables.values()], log, sequence };
};

const listedTable =
  /^ (\d+):(\d+)\['(.*)' @ \d+ : \d \.\. '(.*)' @ \d+ : \d\]$/gm;

/** An open database's tables, level by level, from its property `leveldb.sstables`. */
export const readTableList = (text: string): ListedTable[] =>
  text
    .split(/^--- level \d+ ---$/m)
    .slice(1)
    .flatMap((lines, level) =>
      Array.from(
        lines.matchAll(listedTable),
        ([, number, size, from = "", to = ""]) => ({
          name: fileName(Number(number), "ldb"),
          level,
          size: Number(size),
          from,
          to,
        }),
      ),
    );
