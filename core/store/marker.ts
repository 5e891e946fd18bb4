import { text } from "node:stream/consumers";
import * as Effect from "effect/Effect";
import { onDisk } from "../base/disk.ts";
import { failure } from "../base/error.ts";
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
