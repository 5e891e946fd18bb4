import * as Effect from "effect/Effect";
import type {
  BumpError,
  FeedRequest,
  SiteClient,
  Trail,
} from "../../../core/index.ts";
import { additionsOf, type CommentSource } from "../../kit/booru/comments.ts";
import { ifSlow, inHalves } from "../../kit/booru/requests.ts";
import {
  isRaised,
  noWatermark,
  raised,
  sinceOf,
  type Watermark,
} from "../../kit/booru/watermark.ts";
import { byThread, timeText } from "../../kit/booru/wire.ts";
import { eachPage, list, recordsPerPage } from "./api.ts";
import { readComment } from "./wire.ts";

/** Without `group_by` the route lists posts, and without `only` it names no author. */
const params = {
  group_by: "comment",
  only: "id,post_id,creator_id,updater_id,body,score,is_deleted,is_sticky,do_not_bump_post,created_at,updated_at,creator[name]",
};

/** Every comment of some posts, by post. */
export const commentsOf = (
  client: SiteClient,
  posts: ReadonlyArray<number>,
) => {
  const ask = Effect.fnUntraced(function* (some: ReadonlyArray<number>) {
    const all: unknown[] = [];
    const search = { limit: recordsPerPage, "search[post_id]": some.join(",") };
    yield* eachPage(client, "comments", { ...params, ...search }, (records) =>
      Effect.sync(() => void all.push(...records)),
    );
    return all;
  });
  return Effect.map(inHalves(posts, ask), (all) => byThread(all, "post_id"));
};

/** New, edited and deleted comments. The site lists them only for all its posts at once. */
export const commentTrail = (
  client: SiteClient,
  { now, held }: FeedRequest,
): Trail<Watermark> => ({
  without: { unseen: "edited comments" },
  mark: Effect.map(list(client, "comments", params), (records) =>
    raised(noWatermark, records, now),
  ),
  follow: Effect.fnUntraced(function* (cursor, store) {
    const source: CommentSource = {
      field: "post_id",
      read: (raw) => readComment(raw, client.site.addresses),
      held,
      images: (ids) =>
        list(client, "posts", {
          tags: `id:${ids.join(",")}`,
          limit: ids.length,
          only: "id,created_at",
        }),
    };
    const changed = {
      ...params,
      "search[updated_at]": `>=${timeText(sinceOf(cursor))}`,
    };
    const save = (comments: ReadonlyArray<unknown>) =>
      Effect.flatMap(additionsOf(source, comments, cursor), (threads) =>
        store(threads),
      );
    // The time of a change has no index, and the number has.
    const saveNew = eachPage(
      client,
      "comments",
      params,
      (comments, lastId) =>
        Effect.zipRight(save(comments), store([], { ...cursor, lastId })),
      Math.max(cursor.lastId, 0),
    );
    const orOnlyNew = <A>(work: Effect.Effect<A, BumpError>) =>
      ifSlow(work, (error) => Effect.zipRight(saveNew, error));
    const latest = yield* orOnlyNew(
      list(client, "comments", {
        ...changed,
        "search[order]": "updated_at_desc",
        limit: recordsPerPage,
      }),
    );
    // The comment that set the mark belongs in it.
    if (latest.length === 0 && cursor.newest > 0) return yield* saveNew;
    // Only this page raises the mark, or a change during the walk could fall behind it.
    const next = raised(cursor, latest, now);
    // It is saved too, since a cache may answer the walk with older pages.
    yield* save(latest);
    if (!isRaised(cursor, next)) return;
    yield* orOnlyNew(eachPage(client, "comments", changed, save));
    yield* store([], next);
  }),
});
