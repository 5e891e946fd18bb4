import { readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { codeOf } from "../base/error.ts";
import { ArchiveFolder } from "./folder.ts";

const day = 86_400_000;

const isRunning = (pid: number): boolean => {
  try {
    return process.kill(pid, 0);
  } catch (cause) {
    return codeOf(cause) === "EPERM";
  }
};

const isAbandoned = async (folder: string, name: string): Promise<boolean> => {
  const pid = /^(\d+)-/.exec(name)?.[1];
  if (pid !== undefined && !isRunning(Number(pid))) return true;
  return Date.now() - (await stat(join(folder, name))).mtimeMs > 7 * day;
};

/** Clears what killed processes staged, and part-downloads a week old. */
export const sweepStaging = Effect.flatMap(ArchiveFolder, ({ staging }) =>
  Effect.promise(async () => {
    for (const name of await readdir(staging).catch(() => [])) {
      // A file that another process takes meanwhile is that process's to clear.
      await isAbandoned(staging, name)
        .then((abandoned) =>
          abandoned ? rm(join(staging, name), { recursive: true }) : undefined,
        )
        .catch(() => {});
    }
  }),
);
