import { existsSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { Level } from "level";
import { isDenied } from "../../base/disk.ts";
import { BumpError, codeOf, failure, messageOf } from "../../base/error.ts";
import { damageError, repairBegun, repairMark } from "./damage.ts";
import { makeGuard } from "./guard.ts";
import { type Inspection, inspect } from "./inspect.ts";
import { readTableList } from "./manifest.ts";
import { openSeal } from "./seal.ts";

/** On Node `level` is classic-level, whose extras its types leave out. */
export type LevelDatabase = Level<string, string> & {
  compactRange(start: string, end: string): Promise<void>;
  getProperty(name: string): string;
};

/** LevelDB maps each open table into memory. These are the fewest and smallest that it accepts. */
export const leanLevel = { maxOpenFiles: 74, maxFileSize: 1 << 20 };

const tick = 1000;
/** Looking at the tables' times may take this share of a process's time. */
const followingShare = 1 / 200;

const causeOf = (error: unknown): unknown =>
  error instanceof Error ? (error.cause ?? error) : error;

const explain = (path: string, error: unknown): unknown => {
  const cause = causeOf(error);
  if (cause instanceof BumpError) return cause;
  if (isDenied(cause)) {
    return failure(
      "storage",
      `${path} is read-only or belongs to another user, and LevelDB must write to it even to read. Run bump as its owner, or copy the archive to a writable disk.`,
    );
  }
  if (codeOf(cause) === "LEVEL_LOCKED") {
    return failure(
      "in-use",
      `The archive database ${path} is in use by another process. Wait for it to finish, or stop it.`,
    );
  }
  return codeOf(cause) === "LEVEL_CORRUPTION"
    ? damageError(path, [
        { file: "LevelDB", what: `says "${messageOf(cause)}"` },
      ])
    : error;
};

/** A LevelDB whose files nothing checks. */
export const openLevel = async (path: string, createIfMissing = true) => {
  const db = new Level<string, string>(path, { ...leanLevel, createIfMissing });
  await db.open().catch((error: unknown) => {
    throw explain(path, error);
  });
  return db as LevelDatabase;
};

/** Throws `in-use` if a process has the database open. It changes no record. */
export const checkUnheld = async (path: string): Promise<void> => {
  // LevelDB takes the lock, and then gives up whether a database is there or not.
  const db = new Level(path, { createIfMissing: false, errorIfExists: true });
  await db.open().catch((error: unknown) => {
    const problem = explain(path, error);
    if (problem instanceof BumpError) throw problem;
  });
};

const checked = async (path: string, extent: "quick" | "whole") => {
  const inspection = await inspect(path, extent);
  if (inspection.damage.length > 0) throw damageError(path, inspection.damage);
  return inspection;
};

const nothingYet: Inspection = { damage: [], tables: [], sound: new Set() };

/** LevelDB does not sync its very first manifest, so a power cut can leave that empty. */
const forgetFalseStart = (path: string): void => {
  const first = join(path, "MANIFEST-000001");
  if (statSync(first, { throwIfNoEntry: false })?.size === 0)
    rmSync(join(path, "CURRENT"), { force: true });
};

const begin = async (path: string, isNew: boolean) => {
  if (isNew) forgetFalseStart(path);
  const began = Date.now();
  const guard = makeGuard(
    path,
    isNew ? nothingYet : await checked(path, "quick"),
  );
  let db: LevelDatabase | undefined;
  try {
    db = await openLevel(path, isNew);
    return { db, guard, seal: await openSeal(path, began) };
  } catch (error) {
    await db?.close();
    guard.release();
    throw error;
  }
};

/**
 * LevelDB, opened only if its files are sound. Once damage is found it is
 * closed, which ends its compactions and frees it for a repair, and every
 * further use throws.
 */
export const openDatabase = async (path: string, isNew: boolean) => {
  const { db, guard, seal } = await begin(path, isNew).catch((error) => {
    throw explain(path, error);
  });
  let damage: BumpError | undefined;
  let closing: Promise<void> | undefined;
  let nextFollow = 0;
  /** The tables are sound, so a repair is wanted for a log, whose writes are still in memory. */
  let savesMemory = false;

  /** What to throw in place of `error`. */
  const failed = (error: unknown): unknown => {
    const problem = isDenied(causeOf(error)) ? error : explain(path, error);
    if (problem instanceof BumpError && problem.reason === "damaged") {
      damage ??= problem;
      close().catch(() => {});
    }
    return damage ?? problem;
  };

  const guarding = (work: () => void): void => {
    try {
      if (damage) throw damage;
      work();
    } catch (error) {
      throw failed(error);
    }
  };

  const follow = (wary: boolean): void => {
    const began = performance.now();
    guard.follow(() => readTableList(db.getProperty("leveldb.sstables")), wary);
    nextFollow =
      began + Math.min((performance.now() - began) / followingShare, 30 * tick);
  };

  /** Damage that it finds is thrown by the next use. */
  const look = (wary: boolean): void => {
    try {
      const isWanted = existsSync(join(path, repairMark));
      if (wary || isWanted || performance.now() >= nextFollow) follow(wary);
      if (!isWanted) return;
      savesMemory = true;
      throw damageError(path, [repairBegun]);
    } catch (error) {
      failed(error);
    }
  };
  const timer = setInterval(look, tick, false).unref();

  const close = (): Promise<void> => {
    closing ??= (async () => {
      clearInterval(timer);
      let unharmed = damage === undefined;
      try {
        if (unharmed) follow(false);
      } catch {
        unharmed = false;
      }
      if (savesMemory) await db.compactRange("\0", "\0");
      await db.close();
      seal.close(unharmed);
      guard.release();
    })();
    return closing;
  };

  return {
    db,
    failed,
    close,
    committed: seal.committed,
    /** Throws unless the records from one key to another can be trusted. */
    cover: (from: string, to: string): void =>
      guarding(() => guard.cover(from, to)),
    /** Looks at once for tables that were touched. False after damage. */
    recheck: (): boolean => {
      if (closing === undefined) look(true);
      return damage === undefined;
    },
    compact: async (): Promise<void> => {
      await checked(path, "whole");
      await db.compactRange(" ", "\u{10ffff}");
      // The guard must not keep the bytes of purged records on the disk.
      guarding(() => follow(false));
    },
  };
};

export type Database = Awaited<ReturnType<typeof openDatabase>>;
