import type { Board, BoardRef, SiteRecord } from "../model/board.ts";
import type { FileState } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import type { PostRef, Thread, ThreadRef } from "../model/thread.ts";
import { type Key, table } from "./table.ts";

const withLength = (digits: string): string =>
  `${digits.length < 10 ? 0 : ""}${Math.min(digits.length, 99)}${digits}`;

/** Puts its length before each run of digits, so that 9 sorts before 10. */
export const sortable = (id: string): string =>
  /^\d+$/.test(id) ? withLength(id) : id.replace(/\d+/g, withLength);

const timePart = (time: number): string => String(time).padStart(15, "0");

export const boardKey = (ref: BoardRef): Key => [ref.site, ref.board];

/** The prefix of every thread, or every post, that has had this number. */
export const numberKey = (ref: BoardRef, id: string): Key => [
  ...boardKey(ref),
  sortable(id),
];

export const threadKey = ({ site, board, id, time }: ThreadRef): Key => [
  site,
  board,
  sortable(id),
  timePart(time),
];

export const postKey = ({ thread, id, time }: PostRef): Key =>
  threadKey(thread).concat(sortable(id), timePart(time));

/** A file that is still to be fetched. */
export interface FileJob {
  readonly post: PostRef;
  readonly position: number;
  readonly attempts: number;
  readonly lastError?: string;
  /** The daemon leaves the job alone until then. */
  readonly retryAt?: number;
}

export const jobKey = (job: Pick<FileJob, "post" | "position">): Key => [
  ...postKey(job.post),
  sortable(String(job.position)),
];

export type Counts = Record<
  | "threads"
  | "deletedThreads"
  | "posts"
  | "deletedPosts"
  | "revisions"
  | FileState
  | "inDoubt"
  | "bytes",
  number
>;

export const sites = table<SiteRecord>("site");
/** By site and root: where imported copies say they came from. Never contacted. */
export const copiedFrom = table<{ site: string; root: string }>("copied-from");
export const boards = table<Board>("board");
export const threads = table<Thread>("thread");
export const posts = table<Post>("post");

// The tables below follow from those above, and change in the same batch.

/** By `numberKey`, the post's time and its thread: where a number lives. */
export const numbers = table<PostRef>("number");
/** By a blob's hash and `postKey`: the posts that use it. */
export const uses = table<PostRef>("use");
/** By `jobKey`: one entry for each pending file. */
export const queue = table<FileJob>("queue");
/** By `boardKey`. */
export const counts = table<Partial<Counts>>("count");
/** By sequence number: each thread once, at its latest change or removal. */
export const changes = table<ThreadRef>("change");
/** By `threadKey`: the thread's sequence number in `changes`. */
export const changed = table<number>("changed");

export const numberEntryKey = (ref: PostRef): Key => [
  ...numberKey(ref.thread, ref.id),
  timePart(ref.time),
  ...threadKey(ref.thread).slice(2),
];
