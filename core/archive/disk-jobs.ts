import { hash } from "node:crypto";
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { syncFile, syncFolder } from "../base/sync.ts";

export interface Move {
  readonly from: string;
  /** Two folders below the store's root. */
  readonly to: string;
}

/** The work on each file that needs nothing of a run, so that any thread can do it. */
export const diskJobs = {
  /** Writes a whole file, unsynced, and gives its hashes. */
  write: async (path: string, bytes: Uint8Array) => {
    try {
      writeFileSync(path, bytes);
    } catch {
      // The staging folder may be cleared at any time.
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, bytes);
    }
    return { sha256: hash("sha256", bytes), md5: hash("md5", bytes) };
  },

  /**
   * Moves files to their names for good, and gives the error of each that
   * failed. It leans on no file system's habits, only on what `fsync` promises:
   * the bytes are synced before they get a name that vouches for them, and then
   * each folder on the way to that name.
   */
  place: async (moves: ReadonlyArray<Move>, above: ReadonlyArray<string>) => {
    const synced = await Promise.allSettled(
      moves.map(({ from }) => syncFile(from)),
    );
    // A folder that is there may be a killed process's, which never synced it.
    const folders = new Set(above);
    const errors = moves.map(({ from, to }, at): unknown => {
      try {
        if (synced[at]?.status === "rejected") throw synced[at].reason;
        const folder = dirname(to);
        mkdirSync(folder, { recursive: true });
        // Renaming over a blob that is there changes nothing, or mends it.
        renameSync(from, to);
        folders.add(folder).add(dirname(folder));
        return undefined;
      } catch (cause) {
        return cause;
      }
    });
    if (errors.includes(undefined))
      await Promise.all([...folders].map(syncFolder));
    return errors;
  },
};
