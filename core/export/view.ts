import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import type { BoardView } from "../adapter/exporter.ts";
import {
  boardThreads,
  locatePost,
  newestThread,
  withPosts,
} from "../archive/read.ts";
import type { Reading } from "../archive/table.ts";
import {
  boardKey,
  boards,
  numberKey,
  postKey,
  posts,
  sites,
  threadKey,
  threads,
} from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { bumpCommand } from "../base/shell.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type { FullThread, PostRef, ThreadRef } from "../model/thread.ts";
import { publicThread } from "../model/visibility.ts";

export interface ViewOptions {
  readonly includeDeleted?: boolean;
  /** Chooses threads, by what the reader may see of them. */
  readonly where?: (thread: FullThread) => boolean;
  /** The only thread to show. */
  readonly thread?: ThreadRef;
}

const isPublic = Effect.fnUntraced(function* (ref: PostRef) {
  const thread = yield* threads.get(threadKey(ref.thread));
  const post = yield* posts.get(postKey(ref));
  return thread?.state !== "deleted" && post?.state !== "deleted";
});

/** The one way that a board leaves the archive, so rule 7 holds everywhere. */
export const openView = (
  ref: BoardRef,
  options: ViewOptions = {},
): Reading<BoardView> =>
  Effect.gen(function* () {
    const { includeDeleted = false, thread: only } = options;
    const where = only
      ? (thread: FullThread) =>
          thread.id === only.id &&
          thread.time === only.time &&
          (options.where?.(thread) ?? true)
      : options.where;
    const board = yield* boards.get(boardKey(ref));
    const site = yield* sites.get([ref.site]);
    if (board === undefined || site === undefined) {
      return yield* failure(
        "not-found",
        `The archive has no board ${boardName(ref)}. "${bumpCommand("status")}" lists what it holds.`,
      );
    }
    const show = (thread: FullThread): FullThread | undefined => {
      const shown = includeDeleted ? thread : publicThread(thread);
      return shown?.posts.length && (where?.(shown) ?? true)
        ? shown
        : undefined;
    };
    const all = only
      ? Stream.mapEffect(threads.values(numberKey(ref, only.id)), withPosts)
      : boardThreads(ref);
    const readShown = Effect.fnUntraced(function* (id: string, time?: number) {
      const thread = yield* time === undefined
        ? newestThread(ref, id)
        : threads.get(threadKey({ ...ref, id, time }));
      return thread && show(yield* withPosts(thread));
    });
    return {
      site,
      board,
      includeDeleted,
      threads: Stream.filterMap(all, (thread) =>
        Option.fromNullable(show(thread)),
      ),
      thread: readShown,
      locate: Effect.fnUntraced(function* (link, at) {
        const on = { site: ref.site, board: link.board ?? ref.board };
        const found = yield* locatePost(on, link.id, at);
        if (found === undefined) return undefined;
        if (!includeDeleted && !(yield* isPublic(found))) return undefined;
        if (where === undefined || on.board !== ref.board) return found;
        return (yield* readShown(found.thread.id, found.thread.time)) && found;
      }),
    };
  });

/** Views of several boards of a site. A quote leads only to what they show. */
export const openViews = Effect.fnUntraced(function* (
  refs: ReadonlyArray<BoardRef>,
  options: ViewOptions,
) {
  const views = yield* Effect.forEach(refs, (ref) => openView(ref, options));
  const byBoard = new Map(views.map((view) => [view.board.id, view]));
  return views.map(
    (view): BoardView => ({
      ...view,
      locate: (link, at) =>
        (byBoard.get(link.board ?? view.board.id) ?? view).locate(link, at),
    }),
  );
});
