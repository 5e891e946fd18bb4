import * as Effect from "effect/Effect";
import {
  type BoardInfo,
  type BumpError,
  type Catalog,
  type CatalogEntry,
  digest,
  type Fetched,
  fillPath,
  type ThreadRead,
  type ThreadSnapshot,
  type Validators,
} from "../../../core/index.ts";
import { forumPrefix } from "../../kit/booru/boards.ts";
import { notAList } from "../../kit/booru/requests.ts";
import { instantOf, repliesOf } from "../../kit/booru/wire.ts";
import {
  amountOf,
  isOn,
  listOf,
  recordOf,
  textOf,
} from "../../kit/imageboard/wire.ts";
import { type Api, totalOf } from "./api.ts";
import { firstPage, readPages } from "./topic-pages.ts";
import { isHidden, readMessage, type Source } from "./wire.ts";

export const readForum = (raw: unknown): BoardInfo | undefined => {
  const { short_name, name, description } = recordOf(raw);
  const id = textOf(short_name);
  return id
    ? {
        id: forumPrefix + id,
        title: textOf(name),
        description: textOf(description),
        kind: "forum",
      }
    : undefined;
};

export const listForums = (api: Api) =>
  Effect.map(api.get("forums", { per_page: 50 }), (reply) =>
    (listOf(reply?.forums) ?? []).flatMap((raw) => readForum(raw) ?? []),
  );

/** A topic has no number, so its slug is the thread's id. */
export const readTopic = (raw: unknown): CatalogEntry | undefined => {
  const topic = recordOf(raw);
  const id = textOf(topic.slug);
  const flags = { sticky: isOn(topic.sticky), locked: isOn(topic.locked) };
  const bumped = instantOf(topic.last_replied_to_at);
  return id
    ? {
        id,
        flags,
        bumped,
        fingerprint: digest([bumped, topic.post_count, topic.title, flags]),
      }
    : undefined;
};

const forumPath = (board: string): string =>
  fillPath("forums/{forum}", { forum: board.slice(forumPrefix.length) });

/** Topics have only numbered pages, which shift as replies arrive. */
const maxReadings = 3;

export const fetchTopics = Effect.fnUntraced(function* (
  api: Api,
  board: string,
  since?: Validators,
): Effect.fn.Return<Fetched<Catalog>, BumpError> {
  const pageOf = Effect.fnUntraced(function* (page: number) {
    const { records, total } = yield* api.list(
      `${forumPath(board)}/topics`,
      "topics",
      { page },
    );
    return { entries: records.flatMap((raw) => readTopic(raw) ?? []), total };
  });
  // The topics of a forum that does not exist are an empty list.
  const forum = yield* api.get(forumPath(board));
  if (forum === undefined) return { kind: "absent" };
  // Old sites count hidden topics too, so this count only puts an empty list in doubt.
  const claimed = amountOf(recordOf(forum.forum).topic_count) ?? 0;
  let first = yield* pageOf(1);
  if (first.total === 0 && claimed > 0) first = yield* pageOf(1);
  // Any reply brings its topic to the first page, unless sticky ones fill it.
  const etag = first.entries.some(({ flags }) => !flags?.sticky)
    ? digest([first, recordOf(forum.forum).post_count])
    : undefined;
  if (etag !== undefined && etag === since?.etag) return { kind: "unchanged" };

  const topics = new Map<string, CatalogEntry>();
  let { total } = first;
  for (
    let reading = 0;
    reading < maxReadings && topics.size < total;
    reading++
  ) {
    const seen = new Set<string>();
    for (let page = 1; topics.size < total; page++) {
      const next = reading === 0 && page === 1 ? first : yield* pageOf(page);
      if (next.entries.every(({ id }) => seen.has(id))) break;
      total = next.total;
      for (const entry of next.entries) {
        topics.set(entry.id, entry);
        seen.add(entry.id);
      }
    }
  }
  const threads = [...topics.values()];
  const listed = { threads: totalOf({ total: total || claimed }) };
  return {
    kind: "ok",
    value: { board: readForum(forum.forum), threads, listed },
    validators: threads.length < (listed.threads ?? 0) ? {} : { etag },
  };
});

/** A topic from its record and posts, which begin with its first unless `extent` is `replies`. */
export const readTopicPosts = (
  topic: unknown,
  posts: ReadonlyArray<unknown>,
  at: { source: Source; board: string; extent: ThreadSnapshot["extent"] },
): ThreadSnapshot => {
  const { id = "", flags = {}, bumped } = readTopic(topic) ?? {};
  const subject = textOf(recordOf(topic).title) ?? null;
  const replies = posts.map((raw, place) => {
    const post = readMessage(raw, at.source, at.board);
    // The first post stays though it is hidden, as its time names the thread.
    if (place === 0 && at.extent !== "replies") return { ...post, subject };
    return isHidden(raw) ? post.id : post;
  });
  return { id, flags, bumped, extent: at.extent, ...repliesOf(replies) };
};

export const fetchTopic = Effect.fnUntraced(function* (
  api: Api,
  board: string,
  slug: string,
  from = firstPage,
): Effect.fn.Return<Fetched<ThreadRead>, BumpError> {
  const path = forumPath(board) + fillPath("/topics/{slug}", { slug });
  const reply = yield* api.get(path);
  if (reply === undefined) return { kind: "absent" };
  const entry = readTopic(reply.topic);
  if (entry === undefined)
    return yield* notAList(api.client, api.routes.base + path);
  const { posts, resume, all, gaps } = yield* readPages(
    api,
    `${path}/posts`,
    from,
    {
      lastReply: entry.bumped,
      counted: amountOf(recordOf(reply.topic).post_count) ?? 0,
    },
  );
  const share = all ? "whole" : "partial";
  const extent = from === firstPage ? share : "replies";
  const thread = readTopicPosts(reply.topic, posts, {
    source: api.source,
    board,
    extent,
  });
  return {
    kind: "ok",
    value: {
      thread: { ...thread, gaps },
      resume,
      board: { id: board, kind: "forum" },
    },
  };
});
