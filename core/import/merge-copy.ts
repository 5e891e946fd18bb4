import * as Effect from "effect/Effect";
import { type BlobInfo, Blobs } from "../archive/blobs.ts";
import { hashBlock, isBlocked } from "../archive/blocks.ts";
import { Keeper } from "../archive/keeper.ts";
import {
  findReading,
  isUsed,
  readThread,
  threadsNumbered,
} from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import {
  boardKey,
  boards,
  numberKey,
  postKey,
  posts,
} from "../archive/tables.ts";
import { makeTurns } from "../archive/turns.ts";
import { mergeIntoThread, type Update } from "../archive/write.ts";
import { absent, notInCopy } from "../export/pack-layout.ts";
import { bumps } from "../mirror/bump-map.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import { blobsOf, isStored } from "../model/file.ts";
import {
  type FullThread,
  filesIn,
  mapFiles,
  postRef,
} from "../model/thread.ts";
import { screenCopy } from "./apply-blocks.ts";
import { reconciled, uniteThreads } from "./unite-thread.ts";

/** What an import did to one board. */
export interface Imported {
  readonly board: string;
  /** Threads in the copy. */
  threads: number;
  newThreads: number;
  newPosts: number;
  newRevisions: number;
  newFiles: number;
  /** Posts and files that a purge keeps out. */
  blocked: number;
  /** Files that neither the copy nor the archive has the bytes of. */
  absentFiles: number;
}

/** Measured bytes. Without a `path`, the archive had them already. */
export type StagedFile = BlobInfo & { readonly path?: string };

const blobsIn = (thread: FullThread | undefined) =>
  new Set(filesIn(thread).flatMap(blobsOf));

const tally = (sums: Imported, { before, after }: Update<FullThread>) => {
  const gain = (measure: (thread: FullThread) => number) =>
    (after ? measure(after) : 0) - (before ? measure(before) : 0);
  sums.newThreads += gain(() => 1);
  sums.newPosts += gain((thread) => thread.posts.length);
  sums.newRevisions += gain(
    (thread) => thread.posts.flatMap((post) => post.revisions).length,
  );
  sums.newFiles += gain((thread) => filesIn(thread).filter(isStored).length);
  sums.absentFiles += filesIn(after).filter(
    (file) => file.reason === notInCopy && !file.removed,
  ).length;
};

const countOpen = (thread: FullThread | undefined): number =>
  (thread?.posts.length ?? 0) +
  filesIn(thread).filter((file) => file.state !== "blocked").length;

/** The union may move a file, so a download that knows it by position ends first. */
const awaitDownloads = Effect.fnUntraced(function* (
  held: FullThread,
  united: FullThread,
) {
  const keeper = yield* Keeper;
  const kept = new Set(united.posts);
  for (const post of held.posts.filter((one) => !kept.has(one))) {
    const key = posts.keyOf(postKey(postRef(held, post)));
    for (const [position, file] of post.files.entries()) {
      if (file.state === "pending") yield* keeper.hold(`${key} ${position}`, 1);
    }
  }
});

/** Has the next mirror pass learn the thread's fate, if the catalog lacks it. */
const expectOnSite = (thread: FullThread) => {
  const key = numberKey(thread, thread.id);
  const bump = { id: thread.id, fingerprint: null, checkedAt: 0 };
  return commit([bumps.expect(key, undefined), bumps.put(key, bump)]);
};

/** Merges checked threads into a board that exists; several at once, if wanted. */
export const makeCopyMerger = Effect.fnUntraced(function* (ref: BoardRef) {
  const blobs = yield* Blobs;
  const turns = makeTurns();
  const hasCatalog = (yield* boards.get(boardKey(ref)))?.kind !== "booru";
  const sums: Imported = {
    board: boardName(ref),
    threads: 0,
    newThreads: 0,
    newPosts: 0,
    newRevisions: 0,
    newFiles: 0,
    blocked: 0,
    absentFiles: 0,
  };

  /** The thread with only the bytes that can be had, and the thumbnails that may. */
  const resolve = Effect.fnUntraced(function* (
    thread: FullThread,
    staged: (hash: string) => StagedFile | undefined,
  ) {
    const lacking = new Set<string | null>();
    for (const hash of blobsIn(thread)) {
      if (!staged(hash) && (yield* blobs.size(hash)) === undefined)
        lacking.add(hash);
    }
    const barred = new Set(lacking);
    for (const { thumbnail } of filesIn(thread)) {
      if (thumbnail === null) continue;
      const hashes = [thumbnail, staged(thumbnail)?.md5 ?? thumbnail];
      if (yield* isBlocked(hashes.map(hashBlock))) barred.add(thumbnail);
    }
    return mapFiles(thread, (file) => {
      const thumbnail = barred.has(file.thumbnail) ? null : file.thumbnail;
      if (!isStored(file)) return { ...file, thumbnail };
      if (lacking.has(file.sha256)) return absent(file);
      const mime = staged(file.sha256)?.mime ?? file.mime;
      return { ...file, mime, thumbnail };
    });
  });

  const store = Effect.fnUntraced(function* ({ path, ...blob }: StagedFile) {
    if (path === undefined) return;
    yield* turns.hold(blob.sha256, 1);
    if ((yield* blobs.size(blob.sha256)) !== blob.size)
      yield* blobs.put({ ...blob, path });
  }, Effect.scoped);

  const merge = Effect.fnUntraced(function* (
    given: FullThread,
    staged: (hash: string) => StagedFile | undefined,
  ) {
    yield* turns.hold(`thread ${given.id.toWellFormed()}`, 1);
    const resolved = yield* resolve(given, staged);
    const namesakes = yield* threadsNumbered(ref, given.id);
    const opens = given.posts[0]?.time === given.time;
    const home =
      (opens && (yield* findReading(namesakes, given.posts))) || given;
    const held = yield* readThread(home);
    const [known, copy] = held ? reconciled(held, resolved) : [held, resolved];
    const allowed = yield* screenCopy(copy, known);
    sums.blocked += countOpen(resolved) - countOpen(allowed);
    if (!allowed?.posts.length) return;
    const united = uniteThreads(held, allowed);
    if (held) yield* awaitDownloads(held, united);
    const wanted = [...blobsIn(united)].flatMap((hash) => staged(hash) ?? []);
    yield* Effect.forEach(wanted, store, { concurrency: 8, discard: true });
    const update = yield* mergeIntoThread(home, (current) =>
      uniteThreads(current, allowed),
    );
    tally(sums, update);
    // A purge may have come between the screening and the record.
    const used = blobsIn(update.after);
    for (const { sha256 } of wanted.filter((one) => !used.has(one.sha256))) {
      if (!(yield* isUsed(sha256))) yield* blobs.remove(sha256);
    }
    if (hasCatalog && !held && united.state === "live")
      yield* expectOnSite(united);
  }, Effect.scoped);

  return { merge, sums };
});
