import * as Effect from "effect/Effect";
import {
  indexPage,
  threadsInIndex,
} from "../../../adapters/formats/html/index-page.ts";
import {
  repliesShown,
  shortened,
  threadPreview,
} from "../../../adapters/formats/html/thread-preview.ts";
import { posts, threadKey } from "../../../core/archive/tables.ts";
import { boardRef } from "../../../core/model/board.ts";
import type { Thread } from "../../../core/model/thread.ts";
import { publicPost } from "../../../core/model/visibility.ts";
import { boardActivity } from "../../../core/search/activity.ts";
import { listThreads } from "../../../core/search/search.ts";
import { postJson, threadJson } from "../records.ts";
import {
  type Audience,
  type PageRoute,
  pagingOf,
  pagingQuery,
  totalJson,
} from "../route.ts";
import { listOf, named, objectOf, totalled, whole } from "../schemas.ts";
import { boardOf, surroundingsOf } from "../visible.ts";

/** Reads from the thread's end, and no further back than hidden posts force it to. */
const lastReplies = Effect.fnUntraced(function* (
  thread: Thread,
  audience: Audience,
) {
  const wanted = repliesShown(thread);
  for (let limit = wanted; ; limit *= 4) {
    const read = yield* posts.list(threadKey(thread), { reverse: true, limit });
    const shown = read
      .filter(({ id }) => id !== thread.opId)
      .flatMap((post) =>
        audience.includeDeleted ? post : (publicPost(post) ?? []),
      );
    if (shown.length >= wanted || read.length < limit)
      return shown.slice(0, wanted).reverse();
  }
});

export const indexRoute: PageRoute = {
  path: "/b/{site}/{board}/index",
  summary: "A board's threads by last bump, each with its last replies",
  query: pagingQuery,
  schema: objectOf({
    threads: listOf({
      allOf: [
        named("Thread"),
        objectOf({
          replies: whole,
          files: whole,
          posts: listOf(named("Post")),
        }),
      ],
    }),
    ...totalled,
  }),
  page: Effect.fnUntraced(function* (visit) {
    const { board } = yield* boardOf(visit);
    const ref = boardRef(board);
    const isPublic = !visit.includeDeleted;
    const { page, offset, limit, pager } = yield* pagingOf(
      visit,
      threadsInIndex,
    );
    const { hits, more } = yield* listThreads({
      board: ref,
      public: isPublic,
      order: "bumped",
      offset,
      limit,
    });
    const activity = yield* boardActivity(ref, isPublic);
    const total = { count: activity.threads };
    const previews = yield* Effect.forEach(
      hits,
      ({ thread, post, replies, fileCount }) =>
        Effect.map(lastReplies(thread, visit), (last) => ({
          thread,
          posts: post.id === thread.opId ? [post, ...last] : last,
          replies,
          files: fileCount,
        })),
      { concurrency: 16 },
    );
    // Only the quotes that are shown are looked up.
    const shown = previews.flatMap(({ thread, posts }) =>
      posts.map((post) => ({
        thread,
        post: { ...post, body: shortened(post.body) ?? post.body },
      })),
    );
    const { far, links } = yield* surroundingsOf(shown, visit);
    return {
      links,
      html: (setting) =>
        indexPage(setting, {
          board,
          activity: activity.days,
          threads: previews.map((preview) =>
            threadPreview(setting, { ...preview, quotes: far }),
          ),
          pages: pager(more, total),
        }),
      json: () => ({
        page,
        more,
        ...totalJson(total),
        threads: previews.map(({ thread, posts, ...totals }) => ({
          ...threadJson(thread, links),
          ...totals,
          posts: posts.map((post) => postJson({ thread, post }, visit)),
        })),
      }),
    };
  }),
};
