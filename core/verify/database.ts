import { existsSync } from "node:fs";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import * as Effect from "effect/Effect";
import { type Damage, repairMark } from "../archive/database/damage.ts";
import { inspect } from "../archive/database/inspect.ts";
import { checkUnheld, openLevel } from "../archive/database/open.ts";
import { salvage } from "../archive/database/salvage.ts";
import {
  awaitsDatabase,
  damagedFolder,
  folderAt,
  repairFolder,
} from "../archive/folder.ts";
import { Keeper, type Write } from "../archive/keeper.ts";
import { openLevelKeeper } from "../archive/level-keeper.ts";
import { commit } from "../archive/table.ts";
import { makeTurns } from "../archive/turns.ts";
import { onDisk, replaceFile } from "../base/disk.ts";
import { BumpError } from "../base/error.ts";
import { inform, progress } from "../base/reporter.ts";
import { syncFolder } from "../base/sync.ts";
import type { Problem } from "./finding.ts";
import { describeLosses } from "./losses.ts";
import { mendRecords } from "./mend-records.ts";

/** How long a process that has the database open may take to let it go. */
const patience = 60_000;
const batchBytes = 1 << 20;
const reportName = "report.json";

/** Reads every byte of the database, whoever has it open. */
export const findDamage = (archive: string) =>
  onDisk(archive, async () =>
    (await awaitsDatabase(archive))
      ? []
      : (await inspect(join(archive, "db"), "whole")).damage,
  );

export const asProblem = ({ file, what }: Damage): Problem => ({
  kind: "database",
  where: join("db", file),
  what,
  repaired: false,
});

/** Keeps every other process out of the database, and waits until it has left. */
const takeOver = async (path: string, signal: AbortSignal): Promise<void> => {
  await mkdir(path, { recursive: true });
  await writeFile(join(path, repairMark), "");
  for (const began = performance.now(); ; ) {
    try {
      return await checkUnheld(path);
    } catch (error) {
      const isHeld = error instanceof BumpError && error.reason === "in-use";
      if (!isHeld || performance.now() - began > patience) throw error;
    }
    await setTimeout(100, undefined, { signal });
  }
};

const isJson = (text: string): boolean => {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
};

/** Commits what is sound in the files at `path`. */
const copySound = Effect.fnUntraced(function* (path: string) {
  const { entries, isDoubtful, guessed, ...found } = yield* onDisk(path, () =>
    salvage(path),
  );
  const losses = [...found.losses];
  const doubtful = new Map<string, number>();
  const nextBatch = async () => {
    const batch: Write[] = [];
    for (let bytes = 0; bytes < batchBytes; ) {
      const { done, value: entry } = await entries.next();
      if (done) break;
      if (entry.value === null) continue;
      const [{ key }, value] = [entry, entry.value.toString()];
      // A release that checked nothing may have rewritten a spoilt record as sound.
      if (!isJson(value)) {
        losses.push({ file: "", from: key, to: key, before: 0 });
        continue;
      }
      if (isDoubtful(entry)) {
        const [table = ""] = key.split("/", 1);
        doubtful.set(table, (doubtful.get(table) ?? 0) + 1);
      }
      batch.push({ type: "put", key, value });
      bytes += key.length + value.length;
    }
    return batch;
  };
  for (let done = 0; ; ) {
    const batch = yield* onDisk(path, nextBatch);
    if (batch.length === 0) return { losses, doubtful, guessed };
    yield* commit(batch);
    done += batch.length;
    yield* progress({ label: "salvaging records", done });
  }
});

const guessedList: Problem = {
  kind: "database",
  where: "db",
  what: "The list of its tables is lost, so all that are there were used. One that is absent as well shows only in the totals, and one left by a crash can bring deleted records back",
  repaired: true,
};

/** Builds a whole new database in the repair's folder, and last of all its report. */
const rebuild = Effect.fnUntraced(function* (
  archive: string,
  damage: ReadonlyArray<Damage>,
) {
  const [path, staging] = [join(archive, "db"), repairFolder(archive)];
  yield* onDisk(path, async (signal) => {
    for (const name of [reportName, "db"])
      await rm(join(staging, name), { recursive: true, force: true });
    await takeOver(path, signal);
  });
  const problems = yield* Effect.gen(function* () {
    const { losses, doubtful, guessed } = yield* copySound(path);
    const mayLack = losses.length > 0 || guessed;
    return [
      ...damage.map((one) => ({ ...asProblem(one), repaired: true })),
      ...(guessed ? [guessedList] : []),
      ...describeLosses(losses, doubtful),
      ...(mayLack ? yield* mendRecords(archive, losses, guessed) : []),
    ];
  }).pipe(
    Effect.provideServiceEffect(
      Keeper,
      Effect.map(openLevelKeeper(staging), (records) => ({
        ...records,
        ...makeTurns(),
      })),
    ),
    Effect.scoped,
  );
  yield* onDisk(staging, () =>
    replaceFile(join(staging, reportName), JSON.stringify(problems, null, 2)),
  );
});

/** Moves the damaged database aside, and the new one into its place. */
const replaceDatabase = async (archive: string) => {
  const [path, staging] = [join(archive, "db"), repairFolder(archive)];
  const stamp = new Date().toISOString().replaceAll(":", "-");
  const keptIn = join(damagedFolder(archive), stamp);
  const report = await readFile(join(staging, reportName), "utf8");
  await mkdir(keptIn, { recursive: true });
  await replaceFile(join(keptIn, reportName), report);
  // The search index may hold posts that are lost.
  const index = join(folderAt(archive).cache, "search");
  await rm(index, { recursive: true, force: true });
  if (existsSync(path)) await rename(path, join(keptIn, "db"));
  await rename(join(staging, "db"), path);
  await syncFolder(archive);
  await rm(join(keptIn, "db", repairMark), { force: true });
  const problems: Problem[] = JSON.parse(report);
  return { keptIn, problems };
};

/**
 * Replaces a damaged database with what can be salvaged. The old files are
 * only read and then moved, so a repair that is stopped can be run again.
 */
export const repairDatabase = Effect.fnUntraced(function* (
  archive: string,
  damage: ReadonlyArray<Damage>,
) {
  const staging = repairFolder(archive);
  // An empty database serves as a lock that a killed repair gives up.
  const lock = yield* Effect.acquireRelease(
    onDisk(staging, () => openLevel(join(staging, "lock"))),
    (opened) => Effect.promise(() => opened.close()),
  );
  const wasStoppedMoving =
    [reportName, "db"].every((name) => existsSync(join(staging, name))) &&
    !existsSync(join(archive, "db", repairMark));
  if (!wasStoppedMoving) yield* rebuild(archive, damage);
  const repaired = yield* onDisk(archive, async () => {
    const replaced = await replaceDatabase(archive);
    await lock.close();
    await rm(staging, { recursive: true, force: true });
    return replaced;
  }).pipe(Effect.uninterruptible);
  yield* inform(
    `The damaged database and the whole report are in ${repaired.keptIn}. The next "bump purge" deletes them, as they may hold what it removes.`,
  );
  return repaired;
}, Effect.scoped);
