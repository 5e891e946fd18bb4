import { mkdirSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import * as Effect from "effect/Effect";
import { diskError, syncFile, syncFolder } from "../base/disk.ts";
import { inGroups, type Outcome } from "../base/groups.ts";

export interface Move {
  readonly from: string;
  /** Three folders below the archive. */
  readonly to: string;
  readonly size: number;
}

const groupFiles = 48;
const groupBytes = 64 << 20;

const isFull = (group: ReadonlyArray<Move>): boolean =>
  group.length >= groupFiles ||
  group.reduce((sum, { size }) => sum + size, 0) >= groupBytes;

/**
 * Moves files to their names for good, in groups. It leans on no file system's
 * habits, only on what `fsync` promises: the bytes are synced before they get a
 * name that vouches for them, and then each folder on the way to that name.
 */
export const blobPlacer = (root: string) => {
  let isRooted = false;

  const place = async (group: ReadonlyArray<Move>) => {
    const synced = await Promise.allSettled(
      group.map(({ from }) => syncFile(from)),
    );
    // A folder that is there may be a killed process's, which never synced it.
    const folders = new Set(isRooted ? [root] : [root, dirname(root)]);
    const outcomes = group.map(({ from, to }, at): Outcome<void> => {
      try {
        if (synced[at]?.status === "rejected") throw synced[at].reason;
        const folder = dirname(to);
        mkdirSync(folder, { recursive: true });
        // Renaming over a blob that is there changes nothing, or mends it.
        renameSync(from, to);
        folders.add(folder).add(dirname(folder));
        return Effect.void;
      } catch (cause) {
        return diskError(root, cause);
      }
    });
    try {
      await Promise.all([...folders].map(syncFolder));
      isRooted = true;
      return outcomes;
    } catch (cause) {
      return outcomes.map(Effect.zipRight(diskError(root, cause)));
    }
  };

  return inGroups(place, isFull).join;
};
