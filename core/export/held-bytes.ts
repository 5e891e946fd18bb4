import * as Effect from "effect/Effect";
import type { Losses } from "../adapter/losses.ts";
import { Blobs } from "../archive/blobs.ts";
import { blobsOf } from "../model/file.ts";
import { type FullThread, mapFiles } from "../model/thread.ts";
import { absent } from "./pack-layout.ts";

/** A failing disk is when a copy is needed most, so a lost blob does not stop one. */
export const withHeldBytes = Effect.fnUntraced(function* (
  thread: FullThread,
  losses?: Losses,
) {
  const blobs = yield* Blobs;
  const used = thread.posts.flatMap((post) => post.files.flatMap(blobsOf));
  const lost = new Set<string | null>(
    yield* Effect.filter(
      new Set(used),
      (hash) => Effect.map(blobs.size(hash), (size) => size === undefined),
      { concurrency: 8 },
    ),
  );
  if (lost.size === 0) return thread;
  return mapFiles(thread, (file, post) => {
    if (!lost.has(file.sha256))
      return lost.has(file.thumbnail) ? { ...file, thumbnail: null } : file;
    losses?.add(
      'a file that the archive has lost (see "bump verify")',
      post.id,
    );
    return absent(file);
  });
});
