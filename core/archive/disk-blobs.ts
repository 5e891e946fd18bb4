import { fstatSync, statSync } from "node:fs";
import { open, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { onDisk } from "../base/disk.ts";
import { codeOf } from "../base/error.ts";
import { type Blobs, lostBlob } from "./blobs.ts";
import { blobPlacer } from "./place-blobs.ts";

const unlessAbsent = (cause: unknown): undefined => {
  if (codeOf(cause) !== "ENOENT") throw cause;
};

/** Blobs as plain files, `blobs/ab/cd/<sha256>`. */
export const diskBlobs = (archive: string): Blobs["Type"] => {
  const root = join(archive, "blobs");
  const pathOf = (hash: string): string => {
    if (!/^[0-9a-f]{64}$/.test(hash)) throw lostBlob(JSON.stringify(hash));
    return join(root, hash.slice(0, 2), hash.slice(2, 4), hash);
  };
  const children = async (folder: string, name: RegExp) => {
    const names = await readdir(join(root, folder)).catch(unlessAbsent);
    return (names ?? []).filter((entry) => name.test(entry)).sort();
  };
  const statOf = (hash: string) =>
    statSync(pathOf(hash), { throwIfNoEntry: false });
  const place = blobPlacer(root);
  const pair = /^[0-9a-f]{2}$/;
  // Most folders hold a blob or two, too few to be worth a step of a stream.
  const hashesBelow = async (first: string) => {
    const lists = (await children(first, pair)).map((second) =>
      children(join(first, second), /^[0-9a-f]{64}$/),
    );
    return (await Promise.all(lists)).flat();
  };

  return {
    localPath: pathOf,
    // Its caller would remove the staged file from under the group.
    put: ({ path, sha256, size }, patience) =>
      Effect.uninterruptible(
        place({ from: path, to: pathOf(sha256), size }, patience),
      ),
    size: (hash) => onDisk(root, async () => statOf(hash)?.size),
    storedAt: (hash) => onDisk(root, async () => statOf(hash)?.mtimeMs),
    read: (hash, range) =>
      onDisk(root, async () => {
        const file = await open(pathOf(hash)).catch(unlessAbsent);
        if (file === undefined) throw lostBlob(hash);
        // Each read takes a whole buffer, which then waits for the collector.
        const highWaterMark = Math.min(fstatSync(file.fd).size + 1, 1 << 16);
        return file.createReadStream({ ...range, highWaterMark });
      }),
    remove: (hash) =>
      onDisk(root, () => rm(pathOf(hash), { force: true }).then(() => true)),
    list: Stream.mapConcatEffect(
      Stream.fromIterableEffect(onDisk(root, () => children("", pair))),
      (first) => onDisk(root, () => hashesBelow(first)),
    ),
  };
};
