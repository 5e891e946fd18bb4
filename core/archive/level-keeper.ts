import { join } from "node:path";
import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import { diskError, onDisk } from "../base/disk.ts";
import type { BumpError } from "../base/error.ts";
import { inGroups } from "../base/groups.ts";
import { changePrefix, resolveBatches } from "./batches.ts";
import { type Database, openDatabase } from "./database/open.ts";
import { awaitsDatabase, endCreation } from "./folder.ts";
import type { Keeper, Page, Range, Write } from "./keeper.ts";

export type Records = Omit<Keeper["Type"], "hold" | "holding" | "retime">;

/** The records, in the process that has them open. */
export type OwnRecords = Records & Pick<Database, "recheck">;

const pageBytes = 1 << 20;
const fewEntries = 16;

/** Every post and file asks these tables, and in most archives they are empty. */
const rarelyUsed = ["block/", "pause/", "store/"];

/** With the tables that are known to be empty, and so need not be read. */
type Opened = Database & { empty: ReadonlyArray<string> };

const isInEmpty = ({ empty }: Opened, key: string): boolean =>
  empty.some((prefix) => key.startsWith(prefix));

const get = (database: Opened, key: string): string | null => {
  if (isInEmpty(database, key)) return null;
  database.cover(key, key);
  return database.db.getSync(key) ?? null;
};

const scan = async ({ db, cover }: Database, range: Range): Promise<Page> => {
  const start = range.reverse ? range.lt : range.gt;
  cover(start, start);
  const options = { ...range, highWaterMarkBytes: pageBytes };
  const iterator = db.iterator(options);
  try {
    // Room for all that is asked stays taken until the iterator is collected,
    // and most scans are look-ups that find one entry.
    const entries = await iterator.nextv(Math.min(range.limit, fewEntries));
    if (entries.length === fewEntries && range.limit > fewEntries)
      entries.push(...(await iterator.nextv(range.limit - fewEntries)));
    const done =
      entries.length === 0 ||
      (entries.length < range.limit && (await iterator.next()) === undefined);
    // A range may span far more tables than a page, so those are checked after it.
    const end = done ? undefined : entries.at(-1)?.[0];
    if (range.reverse) cover(end ?? range.gt, start);
    else cover(start, end ?? range.lt);
    // The binding keeps a copy of its last page until the iterator is collected,
    // in memory that the collector cannot see. An empty page takes its place.
    if (entries.length > fewEntries) {
      iterator.seek(range.reverse ? range.gt : range.lt);
      await iterator.nextv(1);
    }
    return { entries, done };
  } finally {
    await iterator.close();
  }
};

/** Batches that arrive during one sync share the next. */
const makeCommitter = (
  database: Opened,
  explain: (cause: unknown) => BumpError,
  lastSequence: number,
) => {
  let sequence = lastSequence;
  // After a failed write LevelDB's log may end in a torn record, and what
  // followed it would be lost on recovery. Only a reopening clears that.
  let broken: BumpError | undefined;

  const write = async (group: ReadonlyArray<ReadonlyArray<Write>>) => {
    if (broken !== undefined) throw broken;
    const resolved = resolveBatches(
      group,
      (key) => get(database, key),
      sequence,
    );
    const batch = database.db.batch();
    for (const [key, value] of resolved.values) {
      if (isInEmpty(database, key))
        database.empty = database.empty.filter(
          (prefix) => !key.startsWith(prefix),
        );
      if (value === null) batch.del(key);
      else batch.put(key, value);
    }
    await batch.write({ sync: true });
    await database.committed();
    sequence = resolved.sequence;
    return resolved.applied;
  };

  return inGroups((group: ReadonlyArray<ReadonlyArray<Write>>) =>
    write(group).then(
      (applied) => applied.map(Effect.succeed),
      (cause: unknown) => {
        broken = explain(cause);
        const failed = Effect.fail(broken);
        return group.map(() => failed);
      },
    ),
  );
};

const open = async (archive: string, path: string): Promise<Opened> => {
  const database = await openDatabase(path, await awaitsDatabase(archive));
  await endCreation(archive);
  return { ...database, empty: [] };
};

/** Takes the archive's LevelDB for the scope, or fails with `in-use` or `damaged`. */
export const openLevelKeeper = Effect.fnUntraced(function* (
  archive: string,
): Effect.fn.Return<OwnRecords, BumpError, Scope.Scope> {
  const path = join(archive, "db");
  const database = yield* Effect.acquireRelease(
    onDisk(path, () => open(archive, path)),
    (opened) => Effect.ignore(onDisk(path, opened.close)),
  );
  const explain = (cause: unknown) => diskError(path, database.failed(cause));
  const attempt = <A>(work: () => Promise<A>) =>
    Effect.tryPromise({ try: work, catch: explain });
  const log = { gt: changePrefix, lt: `${changePrefix}:` };
  const { entries } = yield* attempt(() =>
    scan(database, { ...log, reverse: true, limit: 1 }),
  );
  const sequence = Number(entries[0]?.[0].slice(changePrefix.length) ?? 0);
  database.empty = yield* Effect.filter(rarelyUsed, (gt) =>
    Effect.map(
      attempt(() => scan(database, { gt, lt: `${gt}\u{10ffff}`, limit: 1 })),
      ({ entries }) => entries.length === 0,
    ),
  );
  const committer = makeCommitter(database, explain, sequence);
  yield* Effect.addFinalizer(() => Effect.promise(committer.idle));
  return {
    read: (keys) =>
      Effect.try({
        try: () => keys.map((key) => get(database, key)),
        catch: explain,
      }),
    scan: (range) => attempt(() => scan(database, range)),
    commit: (batch) => committer.join(batch),
    compact: attempt(database.compact),
    recheck: database.recheck,
  };
});
