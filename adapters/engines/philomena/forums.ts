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
import { instantOf, recordKey, repliesOf } from "../../kit/booru/wire.ts";
import { isOn, listOf, recordOf, textOf } from "../../kit/imageboard/wire.ts";
import type { Api } from "./api.ts";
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
  const first = yield* pageOf(1);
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
  return {
    kind: "ok",
    value: { board: readForum(forum.forum), threads: [...topics.values()] },
    validators: { etag },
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

/** Old sites give this many, whatever is asked. */
const postsPerPage = 25;
const firstPage = "1 0";
/** A wave of destroyed spam leaves whole pages empty. */
const maxEmptyPages = 20;

/**
 * A page is a fixed range of places, in which destroyed posts leave holes, so
 * reading goes on until the total is reached. `from` is a page, with the number
 * of posts before it.
 */
const readPages = Effect.fnUntraced(function* (
  api: Api,
  path: string,
  from: string,
  lastReply: number | undefined,
) {
  const [start = 1, before = 0] = from.split(" ").map(Number);
  const posts = new Map<unknown, unknown>();
  let total = Number.POSITIVE_INFINITY;
  let resume = from;
  let crash: BumpError | undefined;
  for (
    let page = start, empties = 0, ended = false;
    empties < (ended ? 1 : maxEmptyPages);
    page++
  ) {
    // Old sites crash on an empty page. Whether it was one shows in the end.
    const outcome = yield* Effect.either(
      api.list(path, "posts", { page, per_page: postsPerPage }, page > start),
    );
    if (outcome._tag === "Left") {
      const { status, reason } = outcome.left;
      if (page === start || status !== 500 || reason === "throttled")
        return yield* outcome.left;
      if ((page - 1) * postsPerPage < total) crash = outcome.left;
    }
    const listing =
      outcome._tag === "Right" ? outcome.right : { records: [], total };
    const held = posts.size;
    for (const raw of listing.records) {
      posts.set(recordKey(raw), raw);
      ended ||= instantOf(recordOf(raw).created_at) === lastReply;
    }
    if (posts.size > held) resume = `${page} ${before + held}`;
    empties = posts.size > held ? 0 : empties + 1;
    total = listing.total;
    // Posts destroyed before a resumed page lower the total, so there a full page is no end.
    const mayGoOn = start > 1 && listing.records.length >= postsPerPage;
    if (before + posts.size >= total && !mayGoOn)
      return { posts, resume, all: true };
  }
  return crash ? yield* crash : { posts, resume, all: false };
});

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
  const { posts, resume, all } = yield* readPages(
    api,
    `${path}/posts`,
    from,
    entry.bumped,
  );
  const share = all ? "whole" : "partial";
  const extent = from === firstPage ? share : "replies";
  const thread = readTopicPosts(reply.topic, [...posts.values()], {
    source: api.source,
    board,
    extent,
  });
  return {
    kind: "ok",
    value: { thread, resume, board: { id: board, kind: "forum" } },
  };
});
