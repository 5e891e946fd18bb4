import { statfs } from "node:fs/promises";
import * as Effect from "effect/Effect";
import { ArchiveFolder } from "../core/archive/folder.ts";
import { onDisk } from "../core/base/disk.ts";
import { formatBytes, toBytes } from "../core/base/units.ts";
import { Configuration } from "../core/config/configuration.ts";

/** Bytes that are free beside the archive, and the floor for downloads. */
export const diskSpace = Effect.gen(function* () {
  const { path } = yield* ArchiveFolder;
  const { daemon } = (yield* Configuration).data;
  const { bavail, bsize } = yield* onDisk(path, () => statfs(path));
  const [free, floor] = [
    bavail * bsize,
    toBytes(daemon?.minFreeSpace ?? "1GB"),
  ];
  return { free, floor, low: free < floor };
});

export type DiskSpace = Effect.Effect.Success<typeof diskSpace>;

export const lowSpace = ({ free, floor }: DiskSpace): string =>
  `The archive's disk has ${formatBytes(free)} free, under the floor of ${formatBytes(floor)}. The daemon fetches text but no files until you free some space or lower daemon.minFreeSpace.`;
