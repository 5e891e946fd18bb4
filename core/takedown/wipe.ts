import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import {
  ArchiveFolder,
  damagedFolder,
  repairFolder,
} from "../archive/folder.ts";
import { Keeper } from "../archive/keeper.ts";
import { sweepStaging } from "../archive/sweep.ts";
import { onDisk } from "../base/disk.ts";
import { partialPrefix } from "../net/partial.ts";
import { scrubIndex } from "../search/follow.ts";

/** A part has no hash yet, so all go. That costs a download its head start. */
const dropPartials = Effect.flatMap(ArchiveFolder, ({ staging }) =>
  onDisk(staging, async () => {
    for (const name of await readdir(staging).catch(() => [])) {
      if (name.startsWith(partialPrefix))
        await rm(join(staging, name), { force: true });
    }
  }),
);

/** Nothing can be taken out of a damaged database, so those that repairs left go whole. */
const dropDamaged = Effect.flatMap(ArchiveFolder, ({ path }) =>
  onDisk(path, async () => {
    for (const folder of [damagedFolder(path), repairFolder(path)])
      await rm(folder, { recursive: true, force: true });
  }),
);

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
  [sweepStaging, dropPartials, scrubIndex, rewriteDatabase, dropDamaged],
  { discard: true },
);
