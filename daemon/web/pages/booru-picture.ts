import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import { collectionTitle } from "../../../adapters/formats/html/collection-pages.ts";
import type { Links } from "../../../adapters/formats/html/setting.ts";
import type { Steps } from "../../../adapters/formats/html/steps.ts";
import { collected } from "../../../core/archive/collections.ts";
import { numberKey } from "../../../core/archive/tables.ts";
import { excerpt } from "../../../core/base/printable.ts";
import type { Board } from "../../../core/model/board.ts";
import type { FullThread, ThreadRef } from "../../../core/model/thread.ts";
import { Mistake } from "../../../core/query/query.ts";
import type { Index } from "../../../core/search/database.ts";
import { withIndex } from "../../../core/search/follow.ts";
import { listThreads, searchPosts } from "../../../core/search/search.ts";
import { neighboursByDate, shownAmong } from "../../../core/search/sequence.ts";
import { usesOfTags } from "../../../core/search/tags.ts";
import { boardPath, collectionPath, withQuery } from "../addresses.ts";
import { numberIn, type Visit } from "../route.ts";
import { listOf, objectOf, orNull, text, whole } from "../schemas.ts";
import { linksAmong } from "../visible.ts";
import { cardsOnPage, listingOf } from "./catalog.ts";
import { collectionOf, mostCounted, newestShown } from "./collections.ts";

// What a booru's thread page shows round its picture.

export const uploadQuery = {
  q: "On a booru: the search that previous and next follow.",
  order: "That search's order.",
  n: "About where the thread stands in that search, from 1.",
  pool: "Or the pool or gallery that they follow.",
};

export const uploadFields = {
  tagCounts: { type: "object", additionalProperties: whole },
  lists: listOf(
    objectOf({
      label: text,
      url: text,
      previous: orNull(text),
      next: orNull(text),
    }),
  ),
};

type Query = Readonly<Record<string, string | undefined>>;
type Step = readonly [thread: ThreadRef | undefined, query?: Query];

/** A list that the thread is in, before its neighbours have addresses. */
interface Place extends Omit<Steps, "previous" | "next"> {
  readonly previous: Step;
  readonly next: Step;
}

/** The page of a grid that has the card at a position, unless it is the first. */
const pageAt = (position: number) =>
  position < cardsOnPage
    ? undefined
    : String(Math.floor(position / cardsOnPage) + 1);

/** A mirror may have moved the thread this far since its link was made. */
const drift = 25;

const inSearch = Effect.fnUntraced(function* (
  visit: Visit,
  board: Board,
  thread: FullThread,
) {
  const n = yield* numberIn(visit, "n", 1, 100_000_000);
  const { typed, order, query } = yield* listingOf(visit, board);
  if (n === undefined || query instanceof Mistake) return undefined;
  const offset = Math.max(n - 1 - drift, 0);
  const within = {
    board: thread,
    public: !visit.includeDeleted,
    offset,
    limit: 2 * drift + 1,
  };
  const { hits } = yield* typed === "" && order !== "score"
    ? listThreads({ ...within, order })
    : searchPosts(query, { ...within, openings: true });
  const at = hits.findIndex(
    (hit) => hit.thread.id === thread.id && hit.thread.time === thread.time,
  );
  if (at < 0) return undefined;
  const kept = { q: typed, order };
  const step = (by: number): Step => [
    hits[at + by]?.thread,
    { ...kept, n: String(offset + at + by + 1) },
  ];
  const place: Place = {
    label: typed ? `Search: ${excerpt(typed)}` : `All uploads, by ${order}`,
    href: withQuery(boardPath(thread), {
      ...kept,
      page: pageAt(offset + at),
    }),
    position: `result ${offset + at + 1}`,
    previous: step(-1),
    next: step(1),
  };
  return place;
});

const inBoard = (visit: Visit, thread: FullThread) =>
  withIndex((index): Place => {
    const { previous, next } = neighboursByDate(
      index,
      thread,
      !visit.includeDeleted,
    );
    return {
      label: "All uploads",
      href: boardPath(thread),
      previous: [previous],
      next: [next],
    };
  });

/** A thread's neighbours among `ids`, and its position if they are few enough to count. */
const placeAmong = (
  index: Index,
  thread: FullThread,
  ids: ReadonlyArray<string>,
  isPublic: boolean,
) => {
  const first = (some: ReadonlyArray<string>, most: number) =>
    shownAmong(index, thread, some, isPublic, most);
  const at = ids.indexOf(thread.id);
  const counted = first(ids, mostCounted + 1);
  return {
    previous: first(ids.slice(0, at).reverse(), 1)[0],
    next: first(ids.slice(at + 1), 1)[0],
    position: counted.indexOf(thread.id),
    total: counted.length > mostCounted ? undefined : counted.length,
  };
};

const inCollection = Effect.fnUntraced(function* (
  visit: Visit,
  thread: FullThread,
  pool: string,
) {
  const collection = yield* collectionOf(thread, pool, visit);
  if (!collection?.threads.includes(thread.id)) return undefined;
  const { previous, next, position, total } = yield* withIndex((index) =>
    placeAmong(index, thread, collection.threads, !visit.includeDeleted),
  );
  const step = Effect.fnUntraced(function* (id: string | undefined) {
    const ref = id === undefined ? id : yield* newestShown(thread, id, visit);
    return [ref, { pool }] as const;
  });
  const place: Place = {
    label: collectionTitle(collection),
    href: withQuery(collectionPath(thread, pool), { page: pageAt(position) }),
    position: total === undefined ? undefined : `${position + 1} of ${total}`,
    previous: yield* step(previous),
    next: yield* step(next),
  };
  return place;
});

/** A popular picture is in hundreds of galleries. */
const mostCollections = 4;

const addressed = (
  links: Links,
  { previous, next, ...place }: Place,
): Steps => {
  const address = ([thread, query = {}]: Step) => {
    const path = thread && links.thread(thread);
    return path && withQuery(path, query);
  };
  return { ...place, previous: address(previous), next: address(next) };
};

/** The counts of a picture's tags, and the lists that it is in: first the one that the reader came by. */
export const uploadOf = Effect.fnUntraced(function* (
  visit: Visit,
  board: Board,
  thread: FullThread,
) {
  const pool = visit.query.get("pool");
  const followed =
    (yield* pool
      ? inCollection(visit, thread, pool)
      : inSearch(visit, board, thread)) ?? (yield* inBoard(visit, thread));
  const others = yield* collected.values(numberKey(thread, thread.id)).pipe(
    Stream.filter((id) => id !== pool),
    Stream.mapEffect((id) => inCollection(visit, thread, id)),
    Stream.filterMap(Option.fromNullable),
    Stream.take(mostCollections),
    Stream.runCollect,
  );
  const places = [followed, ...others];
  const links = yield* linksAmong(
    places.flatMap(({ previous, next }) =>
      [previous[0] ?? [], next[0] ?? []].flat(),
    ),
    visit,
  );
  const names = thread.posts[0]?.tags.map(({ name }) => name) ?? [];
  const tagCounts = yield* withIndex((index) =>
    usesOfTags(index, { board: thread, public: !visit.includeDeleted }, names),
  );
  const steps = places.map((place) => addressed(links, place));
  const json = {
    tagCounts: Object.fromEntries(tagCounts),
    lists: steps.map(({ label, href, previous = null, next = null }) => ({
      label,
      url: href,
      previous,
      next,
    })),
  };
  return { tagCounts, steps, json };
});
