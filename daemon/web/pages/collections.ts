import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import { summaryOf } from "../../../adapters/formats/html/catalog-page.ts";
import {
  collectionPage,
  collectionsPage,
} from "../../../adapters/formats/html/collection-pages.ts";
import { pager } from "../../../adapters/formats/html/pager.ts";
import {
  farQuotes,
  namesakesOf,
} from "../../../adapters/formats/html/resolve.ts";
import type { BoardView } from "../../../core/adapter/exporter.ts";
import {
  collections,
  earlierCollections,
} from "../../../core/archive/collections.ts";
import { boardKey, numberKey } from "../../../core/archive/tables.ts";
import { excerpt } from "../../../core/base/printable.ts";
import { type BoardRef, boardRef } from "../../../core/model/board.ts";
import type { Collection } from "../../../core/model/collection.ts";
import { plainText } from "../../../core/model/text.ts";
import { publicCollection } from "../../../core/model/visibility.ts";
import { withIndex } from "../../../core/search/follow.ts";
import { shownAmong } from "../../../core/search/sequence.ts";
import { collectionPath, withQuery, withThreadQuery } from "../addresses.ts";
import { postJson, threadJson } from "../records.ts";
import {
  type Audience,
  absent,
  numberIn,
  type PageRoute,
  pagingOf,
  pagingQuery,
  totalJson,
} from "../route.ts";
import {
  flag,
  listOf,
  named,
  objectOf,
  orNull,
  text,
  totalled,
  whole,
} from "../schemas.ts";
import { boardOf, linksAmong } from "../visible.ts";
import { cardsOnPage } from "./catalog.ts";

const ifShown = (held: Collection | undefined, audience: Audience) =>
  held && !audience.includeDeleted ? publicCollection(held) : held;

/** A pool or gallery that the audience may see. Not all its threads need be such. */
export const collectionOf = (ref: BoardRef, id: string, audience: Audience) =>
  Effect.map(collections.get(numberKey(ref, id)), (held) =>
    ifShown(held, audience),
  );

/** The newest thread of a number that may be shown. */
export const newestShown = (ref: BoardRef, id: string, audience: Audience) =>
  Effect.map(namesakesOf({ ...ref, id }, audience.includeDeleted), (all) =>
    all.at(-1),
  );

const summariesOf = (
  view: BoardView,
  ids: ReadonlyArray<string>,
  audience: Audience,
) =>
  Effect.forEach(
    ids,
    Effect.fnUntraced(function* (id) {
      const ref = yield* newestShown(boardRef(view.board), id, audience);
      const thread = ref && (yield* view.thread(id, ref.time));
      return thread ? [summaryOf(thread)] : [];
    }),
    { concurrency: 16 },
  ).pipe(Effect.map((found) => found.flat()));

const versionJson = ({ title, description }: Collection) => ({
  title,
  description: plainText(description),
});

const collectionJson = (ref: BoardRef, one: Collection) => ({
  id: one.id,
  kind: one.kind,
  url: collectionPath(ref, one.id),
  state: one.state,
  ...versionJson(one),
});

const collectionFields = {
  id: text,
  kind: { enum: ["pool", "gallery"] },
  url: text,
  state: { enum: ["live", "deleted", "gone"] },
  title: text,
  description: text,
};

/** Away from its own page, its images are counted up to this many. */
export const mostCounted = 500;

export const collectionsRoute: PageRoute = {
  path: "/b/{site}/{board}/pools",
  summary: "A booru's pools or galleries, the newest first",
  query: {
    before: "Those below this number: an earlier page's next.",
    after: "Those just above this number.",
    limit: pagingQuery.limit,
  },
  schema: objectOf({
    pools: listOf(
      objectOf({ ...collectionFields, total: whole, totalCapped: flag }),
    ),
    next: orNull(text),
  }),
  page: Effect.fnUntraced(function* (visit) {
    const view = yield* boardOf(visit);
    const ref = boardRef(view.board);
    const asked = yield* numberIn(visit, "limit", 1, 200);
    const limit = asked ?? 30;
    const [before, after] = [
      visit.query.get("before"),
      visit.query.get("after"),
    ];
    const from = after || before;
    const found = yield* collections
      .values(boardKey(ref), {
        reverse: !after,
        after: from ? numberKey(ref, from) : undefined,
      })
      .pipe(
        Stream.filterMap((held) => Option.fromNullable(ifShown(held, visit))),
        Stream.take(limit + 1),
        Stream.runCollect,
      );
    const more = found.length > limit;
    const listed = [...found].slice(0, limit);
    if (after) listed.reverse();
    const shown = yield* withIndex((index) =>
      listed.map(({ threads }) =>
        shownAmong(index, ref, threads, !visit.includeDeleted, mostCounted + 1),
      ),
    );
    const summaries = yield* Effect.forEach(
      listed,
      Effect.fnUntraced(function* (collection, at) {
        const ids = shown[at] ?? [];
        const [first] = yield* summariesOf(view, ids.slice(0, 1), visit);
        const count = Math.min(ids.length, mostCounted);
        return {
          collection,
          first,
          shown: { count, capped: ids.length > count },
        };
      }),
      { concurrency: 16 },
    );
    const newer = (after ? more : before) ? listed[0]?.id : undefined;
    const next = after || more ? listed.at(-1)?.id : undefined;
    const at = (side: string, id: string | undefined) =>
      id && withQuery(visit.path, { [side]: id, limit: asked?.toString() });
    const pages = pager(
      { previous: at("after", newer), next: at("before", next) },
      { previous: "Newer", next: "Older" },
    );
    return {
      html: (setting) =>
        collectionsPage(setting, { board: view.board, summaries, pages }),
      json: () => ({
        next: next ?? null,
        pools: summaries.map((one) => ({
          ...collectionJson(ref, one.collection),
          ...totalJson(one.shown),
        })),
      }),
    };
  }),
};

const mostVersions = 50;

export const collectionRoute: PageRoute = {
  path: "/b/{site}/{board}/pool/{id}",
  summary: "A pool or gallery, with its images in its own order",
  query: pagingQuery,
  schema: objectOf({
    pool: objectOf({
      ...collectionFields,
      threads: listOf(text),
      revisions: listOf(
        objectOf({ title: text, description: text, threads: listOf(text) }),
      ),
    }),
    threads: listOf({
      allOf: [named("Thread"), objectOf({ opening: orNull(named("Post")) })],
    }),
    ...totalled,
  }),
  page: Effect.fnUntraced(function* (visit) {
    const view = yield* boardOf(visit);
    const [ref, id] = [boardRef(view.board), visit.name("id")];
    const found = yield* collectionOf(ref, id, visit);
    if (!found) return yield* absent(`pool or gallery ${excerpt(id)}`);
    const shown = yield* withIndex((index) =>
      shownAmong(index, ref, found.threads, !visit.includeDeleted),
    );
    // To the public, a thread that was never mirrored is like one that was removed.
    const collection = visit.includeDeleted
      ? found
      : { ...found, threads: shown };
    const { page, offset, limit, pager } = yield* pagingOf(visit, cardsOnPage);
    const summaries = yield* summariesOf(
      view,
      shown.slice(offset, offset + limit),
      visit,
    );
    const far = yield* farQuotes(view, [
      { body: collection.description, time: Infinity },
    ]);
    const earlier = visit.includeDeleted
      ? yield* earlierCollections.list(numberKey(ref, id), {
          limit: mostVersions,
        })
      : [];
    earlier.sort((a, b) => a.seen - b.seen);
    const [total, more] = [
      { count: shown.length },
      shown.length > offset + limit,
    ];
    const links = yield* linksAmong(
      [...far.values()].map(({ thread }) => thread),
      visit,
    );
    return {
      links,
      html: (setting) =>
        collectionPage(
          withThreadQuery(setting, () => ({ pool: id })),
          {
            board: view.board,
            collection,
            shown: shown.length,
            summaries,
            far,
            earlier,
            pages: pager(more, total),
          },
        ),
      json: () => ({
        pool: {
          ...collectionJson(ref, collection),
          threads: collection.threads,
          revisions: earlier.map((one) => ({
            ...versionJson(one),
            threads: one.threads,
          })),
        },
        page,
        more,
        ...totalJson(total),
        threads: summaries.map(({ thread, opening }) => ({
          ...threadJson(thread, links),
          opening: opening ? postJson({ thread, post: opening }, visit) : null,
        })),
      }),
    };
  }),
};
