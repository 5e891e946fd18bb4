import { basename } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { blockingHash, blocks, hashBlock, lookUp } from "../archive/blocks.ts";
import { postsWithFiles } from "../archive/find-files.ts";
import type { Write } from "../archive/keeper.ts";
import { commit, type Key } from "../archive/table.ts";
import { boards } from "../archive/tables.ts";
import { updatePost } from "../archive/write.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { bumpCommand } from "../base/shell.ts";
import { bumps, outdated } from "../mirror/bump-map.ts";
import { type File, withoutBytes } from "../model/file.ts";
import { mapPostFiles } from "../model/post.ts";
import { postRef } from "../model/thread.ts";
import { localFile } from "../query/file-names.ts";
import { pointerName } from "../query/pointer.ts";
import { meaningsOf } from "../query/resolve.ts";
import { readHash } from "../query/words.ts";
import { inTurn } from "./journal.ts";
import { finishInTurn } from "./purge.ts";
import { forgetBoard } from "./remove-records.ts";
import { purgeablePointers } from "./resolve.ts";

/** The blocks that one purge or blocklist has set. */
export interface BlockGroup {
  readonly name: string;
  since: number;
  hashes: number;
  posts: number;
  threads: number;
  boards: number;
}

const counted = {
  hash: "hashes",
  post: "posts",
  thread: "threads",
  board: "boards",
} as const;

/** Oldest first. */
export const listBlocks = Effect.gen(function* () {
  const groups = new Map<string, BlockGroup>();
  yield* Stream.runForEach(blocks.entries([]), ([[kind], { since, by = [] }]) =>
    Effect.sync(() => {
      for (const name of by) {
        const group = groups.get(name) ?? {
          name,
          since,
          hashes: 0,
          posts: 0,
          threads: 0,
          boards: 0,
        };
        group.since = Math.min(group.since, since);
        group[counted[kind as keyof typeof counted]] += 1;
        groups.set(name, group);
      }
    }),
  );
  return [...groups.values()].sort((a, b) => a.since - b.since);
});

/** A group by its name, or by anything that named it. A file answers to each of its hashes. */
export const findBlocks = Effect.fnUntraced(function* (given: string) {
  const all = yield* listBlocks;
  const called = (names: ReadonlyArray<string>) =>
    all.filter(({ name }) => names.includes(name));
  // A blocklist's group has the name of its file.
  const exact = called([given, basename(localFile(given) ?? "")]);
  if (exact.length > 0) return exact;
  const pointers = yield* purgeablePointers(given);
  const places = called(
    pointers
      .filter((one) => !(one.partial || one.unknown || one.guessed))
      .map(pointerName),
  );
  if (places.length === 1) return places;
  if (places.length > 1) {
    return yield* failure(
      "usage",
      `"${excerpt(given)}" can mean more than one block. Name the one that you mean: ${places.map(({ name }) => name).join(", ")}`,
    );
  }
  const [file] = yield* meaningsOf(given, { commandLine: true });
  const hash = file?.kind === "file" ? file.hash : undefined;
  const holders = (hash && (yield* blocks.get(hashBlock(hash)))?.by) || [];
  const groups = called([hash ?? "", ...holders.filter(readHash)]);
  if (groups.length > 0) return groups;
  return yield* failure(
    "not-found",
    holders[0]
      ? `${hash} is blocked as part of "${holders[0]}". Lift that.`
      : `No block is called "${excerpt(given)}". "${bumpCommand("purge", "--list")}" shows their names.`,
  );
});

const requeueFiles = Stream.runForEach(
  postsWithFiles((files) => {
    const keysOf = (file: File) =>
      [blockingHash(file) ?? []].flat().map(hashBlock);
    return Effect.map(
      lookUp(files.flatMap(keysOf)),
      (blocked) => (file) =>
        file.state === "blocked" &&
        !file.removed &&
        file.urls.length > 0 &&
        !blocked(keysOf(file)),
    );
  }),
  ({ thread, post, files }) =>
    updatePost(postRef(thread, post), (held) =>
      mapPostFiles(held, (file, at) =>
        file.state === "blocked" && files.some((one) => one === post.files[at])
          ? withoutBytes(file, "pending")
          : file,
      ),
    ),
);

/** Makes the next pass fetch every thread, as a post's block does not name its own. */
const refetch = (board: Key) =>
  Stream.runForEachChunk(bumps.entries(board), (page) =>
    commit([...page].map(([key, bump]) => bumps.put(key, outdated(bump)))),
  );

/** Lets what was blocked under these names come back with the next mirror or import. */
export const liftBlocks = Effect.fnUntraced(function* (
  names: ReadonlyArray<string>,
) {
  yield* finishInTurn;
  const refetched = new Set<string>();
  yield* Stream.runForEachChunk(
    blocks.entries([]),
    Effect.fnUntraced(function* (page) {
      const writes: Write[] = [];
      for (const [key, block] of page) {
        const { by = [] } = block;
        const left = by.filter((name) => !names.includes(name));
        if (left.length === by.length) continue;
        writes.push(
          left.length > 0
            ? blocks.put(key, { ...block, by: left })
            : blocks.del(key),
        );
        const board = key.slice(1, 3);
        if (key[0] === "hash" || refetched.has(boards.keyOf(board))) continue;
        refetched.add(boards.keyOf(board));
        yield* key[0] === "board" ? forgetBoard(board) : refetch(board);
      }
      yield* commit(writes);
    }),
  );
  yield* requeueFiles;
}, inTurn);
