import * as Effect from "effect/Effect";
import {
  boardBlock,
  postBlock,
  purgeTurn,
  threadBlock,
} from "../archive/blocks.ts";
import { alone } from "../archive/keeper.ts";
import { type Key, table } from "../archive/table.ts";
import type { BoardRef } from "../model/board.ts";
import type { PostRef, ThreadRef } from "../model/thread.ts";

// A purge is written down before it removes anything, so any process can finish it.

export type Records =
  | { readonly kind: "board"; readonly ref: BoardRef }
  | { readonly kind: "thread"; readonly ref: ThreadRef }
  | { readonly kind: "post"; readonly ref: PostRef };

export type Subject =
  | Records
  /** One file of a post that stays. */
  | { readonly kind: "file"; readonly ref: PostRef; readonly position: number }
  /** Every file whose hash is blocked. */
  | { readonly kind: "hashes" };

/** What becomes of the bytes that a purge frees. */
export type Disposal =
  /** Removed, unless another post uses them. */
  | "remove"
  /** The same, and blocked once they are removed. */
  | "block"
  /** Blocked, and taken from every post. */
  | "ban";

export interface Job {
  readonly subject: Subject;
  /** The name under which its blocks are listed and lifted. */
  readonly by: string;
  readonly fate: Disposal;
  /** The folders of repairs that the user has agreed to lose with it. */
  readonly repairFolders?: ReadonlyArray<string>;
}

export interface Freed extends Pick<Job, "by" | "fate"> {
  readonly sha256: string;
  readonly md5: string | null;
}

/** By a random id. It stays until the database has been rewritten. */
export const jobs = table<Job>("purge");
/** By hash, fate and name: bytes that a purge has yet to deal with. */
export const freed = table<Freed>("purge-blob");
/** By hash: removed bytes of which the bucket still keeps versions. */
export const versioned = table<string>("purge-version");
/** By `boardKey`: boards whose publications have yet to lose what was purged. */
export const touched = table<BoardRef>("purge-board");

export const free = (blob: Freed) =>
  freed.put([blob.sha256, blob.fate, blob.by], blob);

export const touch = ({ site, board }: BoardRef) =>
  touched.put([site, board], { site, board });

export const isUnfinished = Effect.map(
  Effect.all([
    jobs.list([], { limit: 1 }),
    touched.list([], { limit: 1 }),
    versioned.list([], { limit: 1 }),
  ]),
  (found) => found.flat().length > 0,
);

/** Purges and liftings take turns, in all processes. */
export const inTurn = alone(purgeTurn);

/** What is to be taken down. Its blocks are listed and lifted by `name`. */
export type Target = { readonly name: string } & (
  | Records
  | { readonly kind: "hashes"; readonly hashes: ReadonlyArray<string> }
);

export const blockOf = ({ kind, ref }: Records): Key => {
  if (kind === "board") return boardBlock(ref);
  return kind === "thread" ? threadBlock(ref) : postBlock(ref);
};
