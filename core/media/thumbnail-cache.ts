import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as Effect from "effect/Effect";
import { Blobs } from "../archive/blobs.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import { Keeper } from "../archive/keeper.ts";
import { onDisk } from "../base/disk.ts";
import type { StoredFile } from "../model/file.ts";
import { makeThumbnail } from "./thumbnail.ts";

/** Larger than pages show it, for screens of high density. */
const shape = { width: 400, height: 400, format: "webp" } as const;

/** A catalog asks for dozens at once, and a large picture takes much memory. */
const madeAtOnce = 3;

const pathOf = (sha256: string) =>
  Effect.map(ArchiveFolder, ({ cache }) =>
    join(cache, "thumbnails", sha256.slice(0, 2), `${sha256}.webp`),
  );

/** The draft's name is fixed, so that a purge can find what a crash left. */
const draftOf = (path: string): string => `${path}.tmp`;

/** Removes the thumbnail of a blob. A purge calls it once the blob is gone. */
export const forgetThumbnail = Effect.fnUntraced(function* (sha256: string) {
  const path = yield* pathOf(sha256);
  yield* onDisk(path, async () => {
    await rm(draftOf(path), { force: true });
    await rm(path, { force: true });
  });
});

const keep = async (path: string, bytes: Uint8Array): Promise<void> => {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draftOf(path), bytes);
  await rename(draftOf(path), path);
};

/** The file's thumbnail as WebP, if one was made. */
const heldThumbnail = Effect.fnUntraced(function* (sha256: string) {
  const path = yield* pathOf(sha256);
  const bytes = yield* Effect.promise(() => readFile(path).catch(() => {}));
  // A power cut can leave a file short of the size in its RIFF header.
  const whole =
    bytes && bytes.length > 8 && bytes.readUInt32LE(4) + 8 === bytes.length;
  return whole ? (bytes as Uint8Array) : undefined;
});

/** The file's thumbnail as WebP, made once; nothing if none can be made. */
export const cachedThumbnail = Effect.fnUntraced(function* (file: StoredFile) {
  const held = yield* heldThumbnail(file.sha256);
  if (held) return held;
  const keeper = yield* Keeper;
  yield* keeper.hold(`thumbnail ${file.sha256}`, 1);
  const madeMeanwhile = yield* heldThumbnail(file.sha256);
  if (madeMeanwhile) return madeMeanwhile;
  yield* keeper.hold("thumbnails", madeAtOnce);
  const made = yield* makeThumbnail(file, shape);
  if (made === undefined) return undefined;
  const path = yield* pathOf(file.sha256);
  // A full or read-only disk costs only the saving.
  yield* Effect.ignore(onDisk(path, () => keep(path, made.bytes)));
  const purged = (yield* (yield* Blobs).size(file.sha256)) === undefined;
  if (purged) return yield* Effect.as(forgetThumbnail(file.sha256), undefined);
  return made.bytes;
}, Effect.scoped);
