import * as Effect from "effect/Effect";
import type { BoardView } from "../../../core/adapter/exporter.ts";
import { threadsNumbered } from "../../../core/archive/read.ts";
import { threadKey, threads } from "../../../core/archive/tables.ts";
import type { Post } from "../../../core/model/post.ts";
import type { PostLink } from "../../../core/model/rich-text.ts";
import { postLinks, quotesPerPost } from "../../../core/model/text.ts";
import type {
  FullThread,
  PostRef,
  ThreadRef,
} from "../../../core/model/thread.ts";
import { nearTargets } from "./quotes.ts";

/** Finds the posts outside `thread` that `posts` quote. */
export const farQuotes = Effect.fnUntraced(function* (
  view: Pick<BoardView, "locate">,
  posts: ReadonlyArray<Pick<Post, "body" | "time">>,
  thread?: FullThread,
) {
  const near = thread && nearTargets(thread);
  const far = new Map<PostLink, PostRef>();
  const quotes = posts.flatMap((post) =>
    postLinks(post.body)
      .filter((link) => !near?.(link, post.time))
      .slice(0, quotesPerPost)
      .map((link) => ({ link, at: post.time })),
  );
  yield* Effect.forEach(
    quotes,
    ({ link, at }) =>
      Effect.map(view.locate(link, at), (ref) => ref && far.set(link, ref)),
    { concurrency: 16, discard: true },
  );
  return far;
});

/** The threads that have had this one's number and may be shown, oldest first. */
export const namesakesOf = (
  ref: Omit<ThreadRef, "time">,
  includeDeleted: boolean,
) =>
  Effect.map(threadsNumbered(ref, ref.id), (all) =>
    all.filter((thread) => includeDeleted || thread.state !== "deleted"),
  );

const identity = (ref: ThreadRef): string => threads.keyOf(threadKey(ref));

/** Tells which of `refs` have lost their plain address to a later thread. */
export const supersededAmong = Effect.fnUntraced(function* (
  refs: ReadonlyArray<ThreadRef>,
  includeDeleted: boolean,
) {
  const distinct = new Map(refs.map((ref) => [identity(ref), ref]));
  const older = yield* Effect.forEach(
    distinct.values(),
    (ref) =>
      Effect.map(namesakesOf(ref, includeDeleted), (all) => all.slice(0, -1)),
    { concurrency: 16 },
  );
  const superseded = new Set(older.flat().map(identity));
  return (ref: ThreadRef): boolean =>
    superseded.size > 0 && superseded.has(identity(ref));
});
