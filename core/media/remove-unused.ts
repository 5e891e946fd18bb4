import * as Effect from "effect/Effect";
import { Blobs } from "../archive/blobs.ts";
import { isUsed } from "../archive/read.ts";
import { forgetIntensities } from "./similar.ts";
import { forgetThumbnail } from "./thumbnail-cache.ts";

/** Removes a blob with all that was made from it, unless a post uses it. False if versions remain. */
export const removeUnused = Effect.fnUntraced(function* (sha256: string) {
  if (yield* isUsed(sha256)) return true;
  const gone = yield* (yield* Blobs).remove(sha256);
  yield* forgetThumbnail(sha256);
  yield* forgetIntensities(sha256);
  return gone;
});
