import { join } from "node:path";
import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import { Level } from "level";
import { diskError, isDenied, onDisk } from "../base/disk.ts";
import { type BumpError, codeOf, failure } from "../base/error.ts";
import { changePrefix, resolveBatches } from "./batches.ts";
import type { Keeper, Page, Range, Write } from "./keeper.ts";

/** On Node `level` is classic-level, whose extras its types leave out. */
type Database = Level<string, string> & {
  compactRange(start: string, end: string): Promise<void>;
};

export type Records = Omit<Keeper["Type"], "hold" | "holding" | "pace">;

interface Waiting {
  readonly batch: ReadonlyArray<Write>;
  readonly settle: (outcome: Effect.Effect<boolean, BumpError>) => void;
}

const pageBytes = 1 << 20;

/** LevelDB maps each open table into memory. These are the fewest and smallest that it accepts. */
export const leanLevel = { maxOpenFiles: 74, maxFileSize: 1 << 20 };

const open = async (path: string): Promise<Database> => {
  const db = new Level<string, string>(path, leanLevel);
  await db.open().catch((error: unknown) => {
    const cause = error instanceof Error ? error.cause : undefined;
    if (isDenied(cause)) {
      throw failure(
        "storage",
        `${path} is read-only or belongs to another user, and LevelDB must write to it even to read. Run bump as its owner, or copy the archive to a writable disk.`,
      );
    }
    if (codeOf(cause) !== "LEVEL_LOCKED") throw error;
    throw failure(
      "in-use",
      `The archive database ${path} is in use by another process. Wait for it to finish, or stop it.`,
    );
  });
  return db as Database;
};

const scan = async (db: Database, range: Range): Promise<Page> => {
  const options = { ...range, highWaterMarkBytes: pageBytes };
  const iterator = db.iterator(options);
  try {
    const entries = await iterator.nextv(range.limit);
    const done =
      entries.length === 0 ||
      (entries.length < range.limit && (await iterator.next()) === undefined);
    // The binding keeps a copy of its last page until the iterator is collected,
    // in memory that the collector cannot see. An empty page takes its place.
    if (entries.length > 16) {
      iterator.seek(range.reverse ? range.gt : range.lt);
      await iterator.nextv(1);
    }
    return { entries, done };
  } finally {
    await iterator.close();
  }
};

/** Batches that arrive during one sync share the next. */
const makeCommitter = (db: Database, path: string, lastSequence: number) => {
  let sequence = lastSequence;
  let waiting: Waiting[] = [];
  let flushing: Promise<void> | undefined;
  // After a failed write LevelDB's log may end in a torn record, and what
  // followed it would be lost on recovery. Only a reopening clears that.
  let broken: BumpError | undefined;

  const write = async (group: ReadonlyArray<Waiting>) => {
    if (broken !== undefined) throw broken;
    const resolved = resolveBatches(
      group.map(({ batch }) => batch),
      (key) => db.getSync(key) ?? null,
      sequence,
    );
    const batch = db.batch();
    for (const [key, value] of resolved.values) {
      if (value === null) batch.del(key);
      else batch.put(key, value);
    }
    await batch.write({ sync: true });
    sequence = resolved.sequence;
    return resolved.applied;
  };

  const flush = async (): Promise<void> => {
    while (waiting.length > 0) {
      const group = waiting;
      waiting = [];
      const applied = await write(group).catch((cause: unknown) => {
        broken = diskError(path, cause);
        return broken;
      });
      for (const [index, { settle }] of group.entries()) {
        settle(
          "reason" in applied
            ? Effect.fail(applied)
            : Effect.succeed(applied[index] === true),
        );
      }
    }
    flushing = undefined;
  };

  return {
    idle: async () => await flushing,
    commit: (batch: ReadonlyArray<Write>) =>
      Effect.async<boolean, BumpError>((settle) => {
        waiting.push({ batch, settle });
        flushing ??= flush();
      }),
  };
};

/** Takes the archive's LevelDB for the scope, or fails with `in-use`. */
export const openLevelKeeper = Effect.fnUntraced(function* (
  archive: string,
): Effect.fn.Return<Records, BumpError, Scope.Scope> {
  const path = join(archive, "db");
  const db = yield* Effect.acquireRelease(
    onDisk(path, () => open(path)),
    (opened) => Effect.ignore(onDisk(path, () => opened.close())),
  );
  const log = { gt: changePrefix, lt: `${changePrefix}:` };
  const [last] = yield* onDisk(path, () =>
    db.keys({ ...log, reverse: true, limit: 1 }).all(),
  );
  const sequence = Number(last?.slice(changePrefix.length) ?? 0);
  const committer = makeCommitter(db, path, sequence);
  yield* Effect.addFinalizer(() => Effect.promise(committer.idle));
  return {
    read: (keys) =>
      Effect.try({
        try: () => keys.map((key) => db.getSync(key) ?? null),
        catch: (cause) => diskError(path, cause),
      }),
    scan: (range) => onDisk(path, () => scan(db, range)),
    commit: committer.commit,
    compact: onDisk(path, () => db.compactRange(" ", "\u{10ffff}")),
  };
});
