import { existsSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { namesIn } from "../archive/database/survey.ts";
import {
  ArchiveFolder,
  damagedFolder,
  repairFolder,
} from "../archive/folder.ts";
import { Keeper } from "../archive/keeper.ts";
import { sweepStaging } from "../archive/sweep.ts";
import { onDisk } from "../base/disk.ts";
import { warn } from "../base/reporter.ts";
import { partialPrefix } from "../net/partial.ts";
import { scrubIndex } from "../search/follow.ts";
import { jobs } from "./journal.ts";

/** A part has no hash yet, so all go. That costs a download its head start. */
const dropPartials = Effect.flatMap(ArchiveFolder, ({ staging }) =>
  onDisk(staging, async () => {
    for (const name of await readdir(staging).catch(() => [])) {
      if (name.startsWith(partialPrefix))
        await rm(join(staging, name), { force: true });
    }
  }),
);

/** What repairs have left, as paths within the archive. */
export const repairFolders = Effect.flatMap(ArchiveFolder, ({ path }) =>
  onDisk(path, async () => {
    const kept = await namesIn(damagedFolder(path));
    return [
      ...kept.map((name) => join(damagedFolder(""), name)),
      ...(existsSync(repairFolder(path)) ? [repairFolder("")] : []),
    ];
  }),
);

/**
 * Nothing can be taken out of a damaged database, so it goes whole. It may be
 * the only copy of what was not salvaged, so it goes only if that was agreed.
 */
const dropRepairFolders = Effect.gen(function* () {
  const { path } = yield* ArchiveFolder;
  const agreed = yield* Stream.runCollect(
    Stream.mapConcat(jobs.values([]), (job) => job.repairFolders ?? []),
  );
  for (const name of yield* repairFolders) {
    const folder = join(path, name);
    yield* [...agreed].includes(name)
      ? onDisk(folder, () => rm(folder, { recursive: true, force: true }))
      : warn(
          `${folder} was left by a repair, and may still hold what was just purged. Delete it once you no longer need it.`,
        );
  }
});

/**
 * LevelDB rewrites a table only when a newer one overlaps it, and a table made
 * from its log keeps every version of a key. So the log is flushed first, and
 * then a table that spans all keys is pushed through every level.
 */
const rewriteDatabase = Effect.gen(function* () {
  const keeper = yield* Keeper;
  yield* keeper.compact;
  yield* keeper.commit(["!", "~"].map((key) => ({ type: "del", key })));
  yield* keeper.compact;
  // A reader keeps old tables alive, and only a later compaction deletes them.
  yield* keeper.compact;
});

/** Erases what deleted records leave behind in the archive's folder. */
export const wipeTraces = Effect.all(
  [sweepStaging, dropPartials, scrubIndex, rewriteDatabase, dropRepairFolders],
  { discard: true },
);
