import * as Effect from "effect/Effect";
import type {
  BumpError,
  FeedRequest,
  FullThread,
  Trail,
} from "../../../core/index.ts";
import { commentNumber } from "../../kit/booru/boards.ts";
import { additionsOf, type CommentSource } from "../../kit/booru/comments.ts";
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
import { type Api, anyOf, type Listing } from "./api.ts";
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
  use: Use,
  [from, top] = [0, Number.POSITIVE_INFINITY],
  first?: Listing,
): Effect.fn.Return<void, BumpError> {
  let below = top;
  let page = first ?? (yield* within(api, query, from, below));
  while (true) {
    yield* use(page.records);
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

/** The comments that the search lists for some images, by image. */
export const listComments = Effect.fnUntraced(function* (
  api: Api,
  images: ReadonlyArray<string>,
) {
  const found = new Map<unknown, unknown>();
  const keep: Use = (comments) =>
    Effect.sync(() => {
      for (const raw of comments) found.set(recordKey(raw), raw);
    });
  if (images.length > 0)
    yield* eachComment(api, anyOf("image_id", images), keep);
  const rising = [...found.values()].sort(
    (a, b) => (idOf(a) ?? 0) - (idOf(b) ?? 0),
  );
  return byThread(rising, "image_id");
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
  const listed = yield* listComments(
    api,
    [...counts].flatMap(([id, count]) => (count > 0 ? id : [])),
  );
  const comments = new Map<string, Replies>();
  for (const image of counts.keys()) {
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
    comments.set(image, repliesOf(replies));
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
  mark: Effect.map(api.search("comments", { q: "*" }), ({ records }) =>
    raised(noWatermark, records, now),
  ),
  follow: Effect.fnUntraced(function* (cursor, store) {
    // Old sites cannot search by the time of an edit.
    const query = `updated_at.gte:${timeText(sinceOf(cursor))} || id.gt:${Math.max(cursor.lastId, 0)}`;
    const first = yield* api.search("comments", { q: query });
    // Only the first page raises the mark, or a change during the walk could fall behind it.
    const next = raised(cursor, first.records, now);
    const recent = new Set<number | undefined>();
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
    const save: Use = (comments) => {
      for (const raw of comments)
        if (updatedAt(raw) >= sinceOf(next) || (idOf(raw) ?? 0) > next.lastId)
          recent.add(idOf(raw));
      return Effect.flatMap(additionsOf(source, comments, cursor), (threads) =>
        store(threads),
      );
    };
    if (!isRaised(cursor, next) && first.total === cursor.total)
      return yield* save(first.records);
    yield* eachComment(api, query, save, undefined, first);
    yield* store([], { ...next, total: recent.size });
  }),
});
