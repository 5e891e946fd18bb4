import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BoardRef } from "../model/board.ts";
import type { File } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import type { Write } from "./keeper.ts";
import { commit, table } from "./table.ts";
import { boardKey, posts } from "./tables.ts";

/**
 * By `boardKey`: how many of its missing files the site has taken off their
 * posts. Older archives lack the figure, so it holds only once it is `counted`.
 */
export const removedFiles = table<{ files?: number; counted?: 1 }>("removed");

/** Any healthy board has such files, and no mirror can get them. */
export const isRemovedUnseen = ({ state, removed }: File): boolean =>
  state === "missing" && removed;

const removedIn = (post: Post | undefined): number =>
  post?.files.filter(isRemovedUnseen).length ?? 0;

export const removedFileWrites = (
  ref: BoardRef,
  before: Post | undefined,
  after: Post | undefined,
): Write[] => {
  const files = removedIn(after) - removedIn(before);
  if (files === 0) return [];
  const key = removedFiles.keyOf(boardKey(ref));
  return [{ type: "add", key, amounts: { files } }];
};

export const countRemovedFiles = Effect.fnUntraced(function* (ref: BoardRef) {
  const key = boardKey(ref);
  const held = yield* removedFiles.get(key);
  if (held?.counted) return held.files ?? 0;
  const files = yield* Stream.runSum(Stream.map(posts.values(key), removedIn));
  yield* commit([
    removedFiles.expect(key, held),
    removedFiles.put(key, { files, counted: 1 }),
  ]);
  return files;
});
