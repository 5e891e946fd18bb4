import * as Effect from "effect/Effect";
import { Blobs } from "./blobs.ts";
import { stageBytes } from "./staging.ts";

/** A path at which a blob can be read for the scope, wherever the store is. */
export const localFile = Effect.fnUntraced(function* (sha256: string) {
  const blobs = yield* Blobs;
  return (
    blobs.localPath(sha256) ??
    (yield* stageBytes(yield* blobs.read(sha256))).path
  );
});
