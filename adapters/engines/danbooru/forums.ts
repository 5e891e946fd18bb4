import * as Effect from "effect/Effect";
import {
  type Catalog,
  type CatalogEntry,
  digest,
  type Fetching,
  type SiteClient,
  type ThreadSnapshot,
} from "../../../core/index.ts";
import {
  addition,
  idOf,
  type Reply,
  type Roots,
  repliesOf,
  updatedAt,
} from "../../kit/booru/wire.ts";
import {
  detailsOf,
  isOn,
  numberOf,
  recordOf,
  textOf,
} from "../../kit/imageboard/wire.ts";
import { wholeList } from "./api.ts";
import { forumBoard } from "./forum-board.ts";
import { isDeleted, readMessage, removalOf } from "./wire.ts";

export const readTopic = (raw: unknown): CatalogEntry | undefined => {
  const topic = recordOf(raw);
  const id = numberOf(topic.id);
  const flags = {
    sticky: isOn(topic.is_sticky),
    locked: isOn(topic.is_locked),
  };
  const bumped = updatedAt(topic);
  return id
    ? {
        id,
        flags,
        bumped,
        fingerprint: digest([
          bumped,
          topic.response_count,
          flags,
          isDeleted(topic),
        ]),
      }
    : undefined;
};

/** A topic from its record and all its posts, by rising id. */
export const readTopicPosts = (
  raw: unknown,
  posts: ReadonlyArray<unknown>,
  roots: Roots,
): ThreadSnapshot => {
  const { id = "", flags = {}, bumped } = readTopic(raw) ?? {};
  const topic = recordOf(raw);
  const replies = posts.map((one, place): Reply => {
    const post = readMessage(one, roots, forumBoard.id);
    if (place > 0) return isDeleted(one) ? post.id : post;
    const details = detailsOf({ ...post.details, category: topic.category_id });
    return { ...post, subject: textOf(topic.title) ?? null, details };
  });
  // Of a deleted topic the site may withhold any post, the first too.
  if (isDeleted(raw)) return { ...addition(id), flags, ...removalOf(raw) };
  return { id, flags, bumped, extent: "whole", ...repliesOf(replies) };
};

export const fetchTopics = (client: SiteClient): Fetching<Catalog> =>
  Effect.map(wholeList(client, "forum_topics", {}), (all) => {
    const threads = all
      .flatMap((raw) => readTopic(raw) ?? [])
      .sort((a, b) => (b.bumped ?? 0) - (a.bumped ?? 0));
    return { kind: "ok", value: { board: forumBoard, threads } };
  });

export const topicThread = Effect.fnUntraced(function* (
  client: SiteClient,
  topic: unknown,
) {
  const only =
    "id,topic_id,creator_id,updater_id,body,is_deleted,created_at,updated_at,creator[name]";
  const posts = yield* wholeList(client, "forum_posts", {
    "search[topic_id]": idOf(topic),
    only,
  });
  return [readTopicPosts(topic, posts, client.site.addresses)];
});
