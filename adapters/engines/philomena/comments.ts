import * as Effect from "effect/Effect";
import type {
  BumpError,
  FeedRequest,
  FullThread,
  Gap,
  Trail,
} from "../../../core/index.ts";
import { commentNumber } from "../../kit/booru/boards.ts";
import { additionsOf, type CommentSource } from "../../kit/booru/comments.ts";
import { ifSlow, inHalves, listEndsEarly } from "../../kit/booru/requests.ts";
import {
  isRaised,
  noWatermark,
  raised,
  sinceOf,
  type Watermark,
} from "../../kit/booru/watermark.ts";
import {
  byThread,
  idOf,
  idsOf,
  type Replies,
  type Reply,
  recordKey,
  repliesOf,
  timeText,
  updatedAt,
} from "../../kit/booru/wire.ts";
import { numberOf, recordOf } from "../../kit/imageboard/wire.ts";
import { type Api, anyOf, type Listing, totalOf } from "./api.ts";
import { readComment } from "./wire.ts";

type Use = (comments: ReadonlyArray<unknown>) => Effect.Effect<void, BumpError>;

const within = (api: Api, query: string, from: number, below: number) => {
  const bounds = [
    from > 0 && `id.gte:${from}`,
    Number.isFinite(below) && `id.lt:${below}`,
  ].filter(Boolean);
  return api.search("comments", {
    q: bounds.length > 0 ? `(${query}), ${bounds.join(", ")}` : query,
  });
};

/**
 * Goes through every comment that matches, by ranges of id. The site orders
 * them by time, so a page's lowest id is a safe cursor only if the totals show
 * that nothing above it was passed over; if not, that range is split.
 */
const eachComment = Effect.fnUntraced(function* (
  api: Api,
  query: string,
  use: (page: Listing) => Effect.Effect<void, BumpError>,
  [from, top] = [0, Number.POSITIVE_INFINITY],
  first?: Listing,
): Effect.fn.Return<void, BumpError> {
  let below = top;
  let page = first ?? (yield* within(api, query, from, below));
  while (true) {
    yield* use(page);
    const ids = idsOf(page.records)
      .filter((id) => id >= from && id < below)
      .sort((a, b) => a - b);
    const [lowest] = ids;
    if (lowest === undefined || page.total <= ids.length || below - from <= 1)
      return;
    const rest = yield* within(api, query, from, lowest);
    if (rest.total + ids.length < page.total) {
      const middle = (ids[(ids.length - 1) >> 1] ?? lowest) + 1;
      yield* eachComment(api, query, use, [lowest, middle]);
      yield* eachComment(api, query, use, [middle, below]);
    }
    [page, below] = [rest, lowest];
  }
});

/** Like `eachComment`. Gives how many of the search's own total did not come. */
const everyComment = Effect.fnUntraced(function* (
  api: Api,
  query: string,
  use: Use,
  given?: Listing,
) {
  const first = given ?? (yield* api.search("comments", { q: query }));
  const seen = new Set<unknown>();
  let destroyed = false;
  const note = (page: Listing) => {
    for (const raw of page.records) seen.add(recordKey(raw));
    destroyed ||= page.destroyed > 0;
    return use(page.records);
  };
  yield* eachComment(api, query, note, undefined, first);
  // Destroyed comments have no id to be counted by.
  return destroyed ? 0 : Math.max((totalOf(first) ?? 0) - seen.size, 0);
});

/** The comments that the search lists for some images, by image, and how many more it counts. */
const listComments = Effect.fnUntraced(function* (
  api: Api,
  images: ReadonlyArray<string>,
  terms = "",
) {
  const found = new Map<unknown, unknown>();
  const keep: Use = (comments) =>
    Effect.sync(() => {
      for (const raw of comments) found.set(recordKey(raw), raw);
    });
  const ask = (some: ReadonlyArray<string>) =>
    Effect.map(
      everyComment(api, `${anyOf("image_id", some)}${terms}`, keep),
      (lacking) => [lacking],
    );
  const lacking = (yield* inHalves(images, ask)).reduce((a, b) => a + b, 0);
  const rising = [...found.values()].sort(
    (a, b) => (idOf(a) ?? 0) - (idOf(b) ?? 0),
  );
  return { listed: byThread(rising, "image_id"), lacking };
});

/** More than a site is likely to have hidden, if it shows no comment at all. */
const fewHidden = 2;

const unindexed: Gap = {
  kind: "posts",
  reason: "the site counts comments here, and its search has none at all",
  remedy: "ask its admin to rebuild the index of comments",
};

/**
 * Like `listComments`, for images that are said to have some. An image's count
 * takes in hidden and unapproved comments, so it can only put an empty list in doubt.
 */
export const claimedComments = Effect.fnUntraced(function* (
  api: Api,
  counts: ReadonlyMap<string, number>,
  anyIsNew: boolean,
) {
  const claims = [...counts].filter(([, count]) => count > 0);
  const images = claims.map(([id]) => id);
  const isEmpty = ({ listed, lacking }: typeof found) =>
    listed.size + lacking === 0;
  let found = yield* listComments(api, images);
  // The same search in other words, which no cache has.
  if (isEmpty(found) && anyIsNew)
    found = yield* listComments(api, images, " || id.lt:0");
  const claimed = claims.reduce((sum, [, count]) => sum + count, 0);
  const noIndex =
    isEmpty(found) &&
    claimed > fewHidden &&
    (yield* api.search("comments", { q: "*", per_page: 1 })).total === 0;
  return { ...found, gaps: noIndex ? [unindexed] : [] };
});

/** A search leaves out hidden comments, so each that has dropped out is asked for. */
const fateOf = Effect.fnUntraced(function* (
  api: Api,
  image: string,
  id: string,
) {
  const reply = yield* api.get(`comments/${commentNumber(id)}`).pipe(
    // A comment that a merge has moved to an image that was then deleted.
    Effect.catchIf(
      (error) => error.status === 403 && error.reason === "refused",
      () => Effect.succeed(undefined),
    ),
  );
  if (!reply?.comment) return [id];
  return numberOf(recordOf(reply.comment).image_id) === image
    ? [readComment(reply.comment, api.source)]
    : [];
});

/** The comments of images, given as their ids with how many each is said to have. */
export const commentsOf = Effect.fnUntraced(function* (
  api: Api,
  counts: ReadonlyMap<string, number>,
  held: ReadonlyMap<string, FullThread>,
) {
  const { listed, lacking, gaps } = yield* claimedComments(
    api,
    counts,
    [...counts].some(
      ([id, count]) =>
        count > 0 && held.get(id)?.posts[0]?.details.comments !== count,
    ),
  );
  const comments = new Map<string, Replies>();
  for (const [image, count] of counts) {
    const replies: Reply[] = (listed.get(image) ?? []).map((raw) =>
      readComment(raw, api.source),
    );
    const served = new Set(
      replies.map((reply) => (typeof reply === "string" ? reply : reply.id)),
    );
    for (const { id, state } of held.get(image)?.posts ?? []) {
      if (state === "present" && commentNumber(id) && !served.has(id))
        replies.push(...(yield* fateOf(api, image, id)));
    }
    comments.set(image, {
      ...repliesOf(replies),
      gaps: count > 0 ? gaps : [],
      // Any image with too few may be the one. Its own search will tell.
      listed: lacking > 0 ? { replies: count } : undefined,
    });
  }
  return comments;
});

/** A watermark, with how many comments the search from it is known to list. */
interface Seen extends Watermark {
  readonly total?: number;
}

/** New and edited comments. The site lists them only for all its images at once. */
export const commentTrail = (
  api: Api,
  { now, held }: FeedRequest,
): Trail<Seen> => ({
  without: { unseen: "edited comments" },
  mark: Effect.map(api.search("comments", { q: "*" }), ({ records }) =>
    raised(noWatermark, records, now),
  ),
  follow: Effect.fnUntraced(function* (cursor, store) {
    const source: CommentSource = {
      field: "image_id",
      read: (raw) => readComment(raw, api.source),
      held,
      images: (ids) =>
        Effect.map(
          api.images({ q: anyOf("id", ids), del: 1 }),
          ({ records }) => records,
        ),
    };
    const save: Use = (comments) =>
      Effect.flatMap(additionsOf(source, comments, cursor), (threads) =>
        store(threads),
      );
    const added = `id.gt:${Math.max(cursor.lastId, 0)}`;
    const saveNew = Effect.gen(function* () {
      const first = yield* api.search("comments", { q: added });
      if ((yield* everyComment(api, added, save, first)) > 0)
        return yield* listEndsEarly(
          api.client,
          `${api.routes.base}search/comments`,
        );
      const { lastId } = raised(cursor, first.records, now);
      yield* store([], { ...cursor, lastId, total: undefined });
    });

    // Old sites cannot search by the time of an edit.
    const query = `updated_at.gte:${timeText(sinceOf(cursor))} || ${added}`;
    const first = yield* ifSlow(api.search("comments", { q: query }), (error) =>
      Effect.zipRight(saveNew, error),
    );
    // Only the first page raises the mark, or a change during the walk could fall behind it.
    const next = raised(cursor, first.records, now);
    const blank = first.records.length + first.destroyed === 0;
    if (
      !isRaised(cursor, next) &&
      first.total === cursor.total &&
      !(blank && first.total)
    )
      return yield* save(first.records);
    const recent = new Set<number | undefined>();
    const saveRecent: Use = (comments) => {
      for (const raw of comments)
        if (updatedAt(raw) >= sinceOf(next) || (idOf(raw) ?? 0) > next.lastId)
          recent.add(idOf(raw));
      return save(comments);
    };
    if ((yield* everyComment(api, query, saveRecent, first)) > 0)
      return yield* saveNew;
    // The comment that set the mark belongs in the list, unless it was hidden since.
    if (blank && cursor.newest > 0) yield* saveNew;
    yield* store([], { ...next, total: recent.size });
  }),
});
