import type * as Effect from "effect/Effect";
import type { ArchiveFolder } from "../archive/folder.ts";
import type { Keeper } from "../archive/keeper.ts";
import { type BumpError, failure } from "../error.ts";
import type { BoardRef } from "../model/board.ts";
import type { Post } from "../model/post.ts";
import type { Thread, ThreadState } from "../model/thread.ts";
import type { Query } from "./query.ts";

export interface Paging {
  /** Leaves out what moderators removed, as if it had never been held. */
  readonly public: boolean;
  readonly offset: number;
  readonly limit: number;
}

export interface SearchOptions extends Paging {
  readonly board?: BoardRef;
  /** Only opening posts. */
  readonly openings?: boolean;
}

export interface ListOptions extends Paging {
  readonly board: BoardRef;
  /** Largest first. By `bumped`, live sticky threads lead. */
  readonly order: "bumped" | "id" | "date" | "replies";
  readonly states?: ReadonlyArray<ThreadState>;
}

export interface Hit {
  readonly thread: Thread;
  readonly post: Post;
  /** The thread's replies, and the files of all its posts. */
  readonly replies: number;
  readonly fileCount: number;
  /** The positions in `post.files` of those that match. */
  readonly matchingFiles: ReadonlyArray<number>;
}

export interface Hits {
  readonly hits: ReadonlyArray<Hit>;
  /** There is a next page. */
  readonly more: boolean;
}

type Searching<A> = Effect.Effect<A, BumpError, Keeper | ArchiveFolder>;

export const searchPosts = (_q: Query, _o: SearchOptions): Searching<Hits> =>
  failure("usage", "NOT BUILT YET");

export const listThreads = (_o: ListOptions): Searching<Hits> =>
  failure("usage", "NOT BUILT YET");
