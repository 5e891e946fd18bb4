import { closeSync, fdatasync, fsync, openSync } from "node:fs";
import { promisify } from "node:util";

// On the path of every file only the syncs go to the thread pool: the other
// calls touch the page cache, and take less time than the hand-over would.
export const syncData: (descriptor: number) => Promise<void> =
  promisify(fdatasync);
const syncAll = promisify(fsync);

/** Windows syncs only what is open for writing. */
export const syncFile = async (path: string): Promise<void> => {
  const file = openSync(path, "r+");
  await syncData(file).finally(() => closeSync(file));
};

/** Makes a rename in the folder survive a power cut. */
export const syncFolder = async (path: string): Promise<void> => {
  if (process.platform === "win32") return;
  const folder = openSync(path, "r");
  await syncAll(folder).finally(() => closeSync(folder));
};
