import { buffer } from "node:stream/consumers";
import * as Effect from "effect/Effect";
import { Blobs } from "../../core/archive/blobs.ts";
import { stageBytes } from "../../core/archive/staging.ts";
import { onDisk } from "../../core/base/disk.ts";

/** Streams bytes into the blob store. */
export const storeBytes = Effect.fnUntraced(function* (source) {
  const staged = yield* stageBytes(source);
  yield* (yield* Blobs).put(staged);
  const { path: _, ...info } = staged;
  return info;
}, Effect.scoped);

export const blobBytes = Effect.fnUntraced(function* (sha256: string) {
  const source = yield* (yield* Blobs).read(sha256);
  return yield* onDisk(`blob ${sha256}`, () => buffer(source));
});
