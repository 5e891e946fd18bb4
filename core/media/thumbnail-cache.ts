import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as Effect from "effect/Effect";
import { Blobs } from "../archive/blobs.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import { Keeper } from "../archive/keeper.ts";
import { localFile } from "../archive/staging.ts";
import { onDisk } from "../base/disk.ts";
import type { BumpError } from "../base/error.ts";
import type { StoredFile } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import { makeThumbnail } from "./thumbnail.ts";
import { animateUgoira } from "./ugoira.ts";

/** Larger than pages show it, for screens of high density. */
const shape = { width: 400, height: 400, format: "webp" } as const;

/**
 * The folders of the cache, with how many of their pictures are made at once.
 * A catalog asks for dozens, and a large picture takes much memory.
 */
const madeAtOnce = { thumbnails: 3, animations: 1 };
type Kind = keyof typeof madeAtOnce;

const pathOf = (kind: Kind, sha256: string) =>
  Effect.map(ArchiveFolder, ({ cache }) =>
    join(cache, kind, sha256.slice(0, 2), `${sha256}.webp`),
  );

/** The draft's name is fixed, so that a purge can find what a crash left. */
const draftOf = (path: string): string => `${path}.tmp`;

/** Removes the pictures made from a blob. A purge calls it once the blob is gone. */
export const forgetThumbnail = Effect.fnUntraced(function* (sha256: string) {
  for (const kind of Object.keys(madeAtOnce) as Kind[]) {
    const path = yield* pathOf(kind, sha256);
    yield* onDisk(path, async () => {
      await rm(draftOf(path), { force: true });
      await rm(path, { force: true });
    });
  }
});

const keep = async (path: string, bytes: Uint8Array): Promise<void> => {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(draftOf(path), bytes);
  await rename(draftOf(path), path);
};

const heldAt = Effect.fnUntraced(function* (path: string) {
  const bytes = yield* Effect.promise(() => readFile(path).catch(() => {}));
  // A power cut can leave a file short of the size in its RIFF header.
  const whole =
    bytes && bytes.length > 8 && bytes.readUInt32LE(4) + 8 === bytes.length;
  return whole ? (bytes as Uint8Array) : undefined;
});

/** A WebP that is made from a blob once; nothing if none can be made. */
const cached = Effect.fnUntraced(function* <R>(
  kind: Kind,
  sha256: string,
  make: Effect.Effect<Uint8Array | undefined, BumpError, R>,
) {
  const path = yield* pathOf(kind, sha256);
  const held = yield* heldAt(path);
  if (held) return held;
  const keeper = yield* Keeper;
  yield* keeper.hold(`${kind} ${sha256}`, 1);
  const madeMeanwhile = yield* heldAt(path);
  if (madeMeanwhile) return madeMeanwhile;
  yield* keeper.hold(kind, madeAtOnce[kind]);
  const made = yield* make;
  if (made === undefined) return undefined;
  // A full or read-only disk costs only the saving.
  yield* Effect.ignore(onDisk(path, () => keep(path, made)));
  const purged = (yield* (yield* Blobs).size(sha256)) === undefined;
  return purged ? yield* Effect.as(forgetThumbnail(sha256), undefined) : made;
}, Effect.scoped);

export const cachedThumbnail = (file: StoredFile) =>
  cached(
    "thumbnails",
    file.sha256,
    Effect.map(makeThumbnail(file, shape), (made) => made?.bytes),
  );

/** A post's ugoira as a picture that plays. */
export const cachedAnimation = (file: StoredFile, post: Post) =>
  cached(
    "animations",
    file.sha256,
    Effect.flatMap(localFile(file.sha256), (path) =>
      Effect.tryPromise((signal) =>
        animateUgoira(path, post.details.frameDelays, signal),
      ).pipe(Effect.orElseSucceed(() => undefined)),
    ),
  );
