import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { postKey, posts, threadKey, threads } from "../archive/tables.ts";
import type { Post } from "../model/post.ts";
import type { Thread } from "../model/thread.ts";
import { publicPost } from "../model/visibility.ts";
import { type Asking, lookUpQuery } from "../query/look-up.ts";
import { holds } from "../query/match.ts";
import type {
  ListOptions,
  Paging,
  Scope,
  SearchOptions,
} from "../query/options.ts";
import {
  all,
  type Condition,
  newestFirst,
  type Query,
} from "../query/query.ts";
import { tagNamed } from "../query/terms.ts";
import type { Index } from "./database.ts";
import { findPosts, findThreads, locate } from "./find.ts";
import { withIndex } from "./follow.ts";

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

export interface Total {
  readonly total: number;
  /** Counting stopped there: more than `total` match. */
  readonly capped: boolean;
}

/** The index only points: what is shown, and whether it may be, is the archive's word. */
const readHits = Effect.fnUntraced(function* (
  found: ReturnType<typeof locate>,
  condition: Condition,
  isPublic: boolean,
) {
  const heldThreads = yield* threads.getMany(
    found.map(({ ref }) => threadKey(ref.thread)),
  );
  const heldPosts = yield* posts.getMany(found.map(({ ref }) => postKey(ref)));
  return found.flatMap(({ replies, fileCount, bumped }, at): Hit[] => {
    const [home, held] = [heldThreads[at], heldPosts[at]];
    const thread = home && isPublic ? { ...home, bumped } : home;
    const post = held && isPublic ? publicPost(held) : held;
    if (!thread || !post || (isPublic && thread.state === "deleted")) return [];
    const matchingFiles = post.files.flatMap((file, position) =>
      holds(condition, { thread, post, file, replies: () => replies })
        ? position
        : [],
    );
    return [{ thread, post, replies, fileCount, matchingFiles }];
  });
});

const readPage = Effect.fnUntraced(function* (
  paging: Paging,
  condition: Condition,
  find: (index: Index, most: number) => number[],
) {
  const { offset, limit } = paging;
  const { found, more } = yield* withIndex((index) => {
    const rows = find(index, offset + limit + 1).slice(offset);
    const found = locate(index, rows.slice(0, limit), paging.public);
    return { found, more: rows.length > limit };
  });
  const hits = yield* readHits(found, condition, paging.public);
  return { hits, more } as Hits;
});

/** A query as it is meant here, where some words are tags and some are records. */
export const readSearch = (
  text: string,
  asking: Omit<Asking<never>, "isTag"> & Pick<Scope, "public">,
) =>
  lookUpQuery(text, {
    ...asking,
    isTag: (name) =>
      withIndex((index) => {
        const query = { condition: tagNamed(name), order: newestFirst };
        return findPosts(index, query, { public: asking.public }, 1).length > 0;
      }),
  });

/** A page of the posts that match, in the query's order. */
export const searchPosts = (query: Query, options: SearchOptions) =>
  readPage(options, query.condition, (index, most) =>
    findPosts(index, query, options, most),
  );

/** Hits are counted to the next multiple of this beyond the page. */
const countStep = 500;

/** Like `searchPosts`, with a count that costs the same in any archive. */
export const searchAndCount = Effect.fnUntraced(function* (
  query: Query,
  options: SearchOptions,
) {
  const cap =
    (Math.floor((options.offset + options.limit) / countStep) + 1) * countStep;
  let counted = 0;
  const page = yield* readPage(options, query.condition, (index, most) => {
    // By date, the rows that are counted begin with those of the page.
    const byDate = query.order.field === "date";
    const rows = findPosts(index, query, options, byDate ? cap + 1 : most);
    counted =
      byDate || rows.length < most
        ? rows.length
        : findPosts(index, { ...query, order: newestFirst }, options, cap + 1)
            .length;
    return rows;
  });
  const total: Total = { total: Math.min(counted, cap), capped: counted > cap };
  return { ...page, ...total };
});

/** A page of a board's threads, each by its opening post. */
export const listThreads = (options: ListOptions) =>
  readPage({ ...options, offset: 0 }, all([]), (index, most) =>
    findThreads(index, options, most),
  );

/** Like `searchPosts` for any number of hits: `limit` may be infinite. */
export const streamPosts = (query: Query, options: SearchOptions) =>
  withIndex((index) =>
    findPosts(index, query, options, options.offset + options.limit),
  ).pipe(
    Effect.map((rows) => rows.slice(options.offset)),
    Stream.fromIterableEffect,
    Stream.grouped(500),
    Stream.mapEffect((rows) =>
      withIndex((index) => locate(index, [...rows], options.public)),
    ),
    Stream.mapEffect((found) =>
      readHits(found, query.condition, options.public),
    ),
    Stream.flattenIterables,
  );

export const countPosts = (query: Query, scope: Scope) =>
  withIndex((index) => findPosts(index, query, scope, Infinity).length);

/** Brings the index up to date now, so that no search has to wait for it. */
export const catchUpIndex = withIndex(() => {});
