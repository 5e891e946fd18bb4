import { rm } from "node:fs/promises";
import { text } from "node:stream/consumers";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { type Blobs, lostBlob } from "../archive/blobs.ts";
import { onDisk } from "../base/disk.ts";
import { type BumpError, failure } from "../base/error.ts";
import type { Bucket } from "./bucket.ts";

/** The object that says which archive a prefix belongs to. */
const markerKey = "bump-store.json";

/** The id of the archive that has claimed the prefix, if one has. */
export const ownerOf = Effect.fnUntraced(function* (bucket: Bucket) {
  const source = yield* bucket.read(markerKey, 0, 4095);
  if (source === undefined) return undefined;
  const marker = yield* onDisk(bucket.place, () => text(source));
  const owner = /"archive"\s*:\s*"([\w-]+)"/.exec(marker)?.[1];
  if (owner !== undefined) return owner;
  return yield* failure(
    "config",
    `${markerKey} in ${bucket.place} names no archive. Check store.endpoint in ${bucket.file}; if it is right, delete that object and run "bump store claim".`,
  );
});

export const checkOwner = Effect.fnUntraced(function* (
  bucket: Bucket,
  archive: string,
) {
  const owner = yield* ownerOf(bucket);
  if (owner === archive) return;
  return yield* failure(
    "config",
    owner === undefined
      ? `${bucket.place} has no ${markerKey}, so it is not where this archive's files were put. Check "store" in ${bucket.file}; if it is right and that object was lost, run "bump store claim".`
      : `${bucket.place} belongs to another archive. Give each archive a store.prefix of its own in ${bucket.file}.`,
  );
});

/** Makes the prefix this archive's, unless it is another's. */
export const claim = Effect.fnUntraced(function* (
  bucket: Bucket,
  archive: string,
) {
  if ((yield* ownerOf(bucket)) === undefined) {
    const marker = { format: "bump-store", version: 1, archive };
    yield* bucket.write(markerKey, `${JSON.stringify(marker)}\n`);
  }
  yield* checkOwner(bucket, archive);
});

export const disclaim = (bucket: Bucket) => bucket.remove(markerKey);

const blobKey = /^blobs\/([0-9a-f]{2})\/([0-9a-f]{2})\/\1\2[0-9a-f]{60}$/;

/** Blobs as objects, laid out as on disk, in a prefix that `archive` has claimed. */
export const s3Blobs = (bucket: Bucket, archive: string): Blobs["Type"] => {
  let checked = false;
  const check = Effect.map(checkOwner(bucket, archive), () => {
    checked = true;
  });
  const checkOnce = Effect.suspend(() => (checked ? Effect.void : check));

  const keyOf = (hash: string) => {
    const key = `blobs/${hash.slice(0, 2)}/${hash.slice(2, 4)}/${hash}`;
    return blobKey.test(key)
      ? Effect.as(checkOnce, key)
      : lostBlob(JSON.stringify(hash));
  };

  /** A lost bucket or a proxy says 404 too, so one counts only while the marker shows. */
  const find = <A>(
    hash: string,
    look: (key: string) => Effect.Effect<A | undefined, BumpError>,
  ) =>
    keyOf(hash).pipe(
      Effect.flatMap(look),
      Effect.tap((found) => (found === undefined ? check : Effect.void)),
    );

  return {
    localPath: () => undefined,
    // An object that is there is written again, which mends it.
    put: Effect.fnUntraced(function* (staged) {
      yield* bucket.upload(yield* keyOf(staged.sha256), staged);
      yield* onDisk(staged.path, () => rm(staged.path));
    }),
    size: (hash) =>
      Effect.map(find(hash, bucket.head), (head) => head?.ContentLength),
    storedAt: (hash) =>
      Effect.map(find(hash, bucket.head), (head) =>
        // S3 drops the fraction of a second, and too late is the safe side.
        head ? Number(head.LastModified ?? Date.now()) + 999 : undefined,
      ),
    read: (hash, range) =>
      Effect.flatMap(
        find(hash, (key) => bucket.read(key, range?.start, range?.end)),
        (source) => (source ? Effect.succeed(source) : lostBlob(hash)),
      ),
    remove: (hash) => Effect.flatMap(keyOf(hash), bucket.remove),
    list: Stream.unwrap(Effect.as(check, bucket.keys("blobs/"))).pipe(
      Stream.filter((key) => blobKey.test(key)),
      Stream.map((key) => key.slice(-64)),
    ),
  };
};
