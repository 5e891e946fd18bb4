import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { blockedFile, hashBlock, isBlocked } from "../archive/blocks.ts";
import { isUsed } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import { posts, threadKey, uses } from "../archive/tables.ts";
import { removeUnused } from "../media/remove-unused.ts";
import { forgetThumbnail } from "../media/thumbnail-cache.ts";
import type { File } from "../model/file.ts";
import { mapFiles, type PostRef } from "../model/thread.ts";
import { addBlocks } from "./add-blocks.ts";
import { type Freed, freed, versioned } from "./journal.ts";
import { cut } from "./remove-records.ts";

const takeFromPosts = ({ sha256, by }: Freed) => {
  const strip = (file: File): File => {
    if (file.sha256 === sha256) return blockedFile(file, sha256);
    return file.thumbnail === sha256 ? { ...file, thumbnail: null } : file;
  };
  const takeFrom = Effect.fnUntraced(function* ({ thread }: PostRef) {
    // bump's own thumbnail of a video is a copy of the site's.
    const forgetCopies = Effect.forEach(
      (yield* posts.list(threadKey(thread))).flatMap(({ files }) => files),
      (file) =>
        file.thumbnail === sha256 && file.sha256 !== null
          ? forgetThumbnail(file.sha256)
          : Effect.void,
    );
    yield* forgetCopies;
    yield* cut(thread, { by, fate: "remove" }, (held) => mapFiles(held, strip));
    // A viewer may have made one again meanwhile.
    yield* forgetCopies;
  });
  return Stream.runForEach(uses.values([sha256]), takeFrom);
};

const dispose = Effect.fnUntraced(function* (blob: Freed) {
  const { sha256, md5, fate, by } = blob;
  if (fate === "ban" || (fate === "block" && !(yield* isUsed(sha256))))
    yield* addBlocks(
      [sha256, ...(md5 ? [md5] : [])].map((hash) => ({
        key: hashBlock(hash),
        by,
      })),
    );
  if (yield* isBlocked([hashBlock(sha256)])) yield* takeFromPosts(blob);
});

/** Tries again to remove the versions that a bucket has kept. */
export const removeVersions = Stream.runForEach(
  versioned.values([]),
  (sha256) =>
    Effect.whenEffect(commit([versioned.del([sha256])]), removeUnused(sha256)),
);

/** Deals with all freed bytes. Taking a video from its posts frees its thumbnail. */
export const removeFreed = Effect.gen(function* () {
  while (true) {
    const page = [
      ...(yield* Stream.runCollect(freed.entries([], { limit: 500 }))),
    ];
    if (page.length === 0) return;
    for (const [, blob] of page) yield* dispose(blob);
    for (const [, { sha256 }] of page) {
      if (!(yield* removeUnused(sha256)))
        yield* commit([versioned.put([sha256], sha256)]);
    }
    yield* commit(page.map(([key]) => freed.del(key)));
  }
});
