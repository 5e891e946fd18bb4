import * as Effect from "effect/Effect";
import type { FeedRequest, SiteClient, Trail } from "../../../core/index.ts";
import { additionsOf, type CommentSource } from "../../kit/booru/comments.ts";
import {
  isRaised,
  noWatermark,
  raised,
  sinceOf,
  type Watermark,
} from "../../kit/booru/watermark.ts";
import { byThread, timeText } from "../../kit/booru/wire.ts";
import { eachPage, list, recordsPerPage, wholeList } from "./api.ts";
import { readComment } from "./wire.ts";

/** Without `group_by` the route lists posts, and without `only` it names no author. */
const params = {
  group_by: "comment",
  only: "id,post_id,creator_id,updater_id,body,score,is_deleted,is_sticky,do_not_bump_post,created_at,updated_at,creator[name]",
};

/** Every comment of some posts, by post. */
export const commentsOf = (client: SiteClient, posts: ReadonlyArray<number>) =>
  Effect.map(
    wholeList(client, "comments", {
      ...params,
      "search[post_id]": posts.join(","),
    }),
    (all) => byThread(all, "post_id"),
  );

/** New, edited and deleted comments. The site lists them only for all its posts at once. */
export const commentTrail = (
  client: SiteClient,
  { now, held }: FeedRequest,
): Trail<Watermark> => ({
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
    const latest = yield* list(client, "comments", {
      ...changed,
      "search[order]": "updated_at_desc",
      limit: recordsPerPage,
    });
    // Only this page raises the mark, or a change during the walk could fall behind it.
    const next = raised(cursor, latest, now);
    // It is saved too, since a cache may answer the walk with older pages.
    yield* save(latest);
    if (!isRaised(cursor, next)) return;
    yield* eachPage(client, "comments", changed, save);
    yield* store([], next);
  }),
});
