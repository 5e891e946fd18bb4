import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { health } from "../archive/boards.ts";
import { clear } from "../archive/clear.ts";
import {
  collected,
  collectionReads,
  collections,
  earlierCollections,
} from "../archive/collections.ts";
import { dropGaps, gapKey, gaps } from "../archive/gaps.ts";
import { Keeper } from "../archive/keeper.ts";
import { readThread } from "../archive/read.ts";
import { removedFiles } from "../archive/removed-files.ts";
import { commit, type Key } from "../archive/table.ts";
import {
  boardKey,
  boards,
  counts,
  numberKey,
  threads,
} from "../archive/tables.ts";
import { updateThread } from "../archive/write.ts";
import { captureTables } from "../import/captures/fates.ts";
import { bumps, catalogs, wholeReads } from "../mirror/bump-map.ts";
import { filters } from "../mirror/requeue.ts";
import { members, searches } from "../mirror/searches.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import { blobsOf, type File, withoutBytes } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import { withoutRawReplies } from "../model/raw.ts";
import {
  type FullThread,
  filesIn,
  mapFiles,
  type PostRef,
  type ThreadRef,
} from "../model/thread.ts";
import { notes } from "../net/client.ts";
import { deletions, moderation } from "./deletions.ts";
import { type Freed, free, type Job, touch } from "./journal.ts";

/** A site's thumbnail is never blocked: it may be its icon for every song. */
export const freedBy = (
  file: File,
  { by, fate }: Pick<Job, "by" | "fate">,
): Freed[] =>
  blobsOf(file).map((sha256) =>
    sha256 === file.sha256
      ? { sha256, md5: file.md5, by, fate }
      : { sha256, md5: null, by, fate: "remove" },
  );

/** Changes a thread, noting in the same batch the bytes that it lets go. */
export const cut = Effect.fnUntraced(function* (
  ref: ThreadRef,
  job: Pick<Job, "by" | "fate">,
  change: (held: FullThread) => FullThread | undefined,
) {
  const letGo = (held: FullThread | undefined) => {
    const kept = new Set(filesIn(held && change(held)).flatMap(blobsOf));
    return filesIn(held)
      .flatMap((file) => freedBy(file, job))
      .filter(({ sha256 }) => !kept.has(sha256));
  };
  while (true) {
    const noted = letGo(yield* readThread(ref));
    const hashes = new Set(noted.map(({ sha256 }) => sha256));
    // A file may be stored between the reading and the change.
    const isNoted = (held: FullThread | undefined) =>
      letGo(held).every(({ sha256 }) => hashes.has(sha256));
    const { before } = yield* updateThread(
      ref,
      (held) => (held && isNoted(held) ? change(held) : held),
      [...noted.map(free), touch(ref)],
    );
    if (isNoted(before)) return;
  }
});

const isPost = (post: Post, ref: PostRef): boolean =>
  post.id === ref.id && post.time === ref.time;

export const removeThread = (ref: ThreadRef, job: Job) =>
  Effect.all(
    [
      clear(notes, [ref.site, ref.board, ref.id]),
      commit([
        gaps.del(gapKey(ref, { thread: ref.id })),
        wholeReads.del(numberKey(ref, ref.id)),
      ]),
      cut(ref, job, () => undefined),
    ],
    { discard: true },
  );

export const removePost = Effect.fnUntraced(function* (ref: PostRef, job: Job) {
  yield* dropGaps(ref.thread, ref.thread.id, ({ post }) => post === ref.id);
  yield* cut(ref.thread, job, (held) => {
    const posts = held.posts
      .filter((post) => !isPost(post, ref))
      .map((post) =>
        post.id === held.opId ? withoutRawReplies(post, ref.id) : post,
      );
    return posts.length > 0 ? { ...held, posts } : undefined;
  });
});

export const removeFile = (ref: PostRef, position: number, job: Job) =>
  cut(ref.thread, job, (held) =>
    mapFiles(held, (file, post, at) =>
      at === position && isPost(post, ref)
        ? withoutBytes(file, "blocked", "moderators removed it")
        : file,
    ),
  );

/** Tables with one entry for a board, and tables with many. */
const ofBoard = [
  boards,
  counts,
  health,
  catalogs,
  filters,
  moderation,
  removedFiles,
];
const underBoard = [
  bumps,
  searches,
  members,
  deletions,
  gaps,
  wholeReads,
  ...captureTables,
  notes,
  collections,
  earlierCollections,
  collected,
  collectionReads,
];

/** Forgets a board that has no threads, with how far it was mirrored. */
export const forgetBoard = Effect.fnUntraced(function* (key: Key) {
  for (const table of underBoard) yield* clear(table, key);
  yield* commit(ofBoard.map((table) => table.del(key)));
});

export const removeBoard = Effect.fnUntraced(function* (
  ref: BoardRef,
  job: Job,
) {
  const key = boardKey(ref);
  // A pass that began before the block stores no post, but writes its bump map
  // again. A booru's pass can last for hours, which a takedown must not.
  const turn = (yield* Keeper).hold(`pass ${boardName(ref)}`, 1);
  yield* Effect.timeoutOption(turn, "10 seconds");
  yield* commit([touch(ref)]);
  yield* threads.values(key).pipe(
    Stream.mapEffect((thread) => removeThread(thread, job), {
      concurrency: 16,
    }),
    Stream.runDrain,
  );
  yield* forgetBoard(key);
}, Effect.scoped);
