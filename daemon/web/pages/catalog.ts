import type { NonEmptyReadonlyArray } from "effect/Array";
import * as Effect from "effect/Effect";
import {
  card,
  catalogPage,
} from "../../../adapters/formats/html/catalog-page.ts";
import { link, type Part } from "../../../adapters/formats/html/markup.ts";
import {
  mistakeNote,
  noMatches,
  queryForm,
} from "../../../adapters/formats/html/search-page.ts";
import { commonTags, tagList } from "../../../adapters/formats/html/tags.ts";
import { type Board, boardRef } from "../../../core/model/board.ts";
import { quoteValue } from "../../../core/query/parse.ts";
import { Mistake, newestFirst } from "../../../core/query/query.ts";
import { boardActivity } from "../../../core/search/activity.ts";
import { listThreads, searchAndCount } from "../../../core/search/search.ts";
import {
  boardPath,
  searchPath,
  withQuery,
  withThreadQuery,
} from "../addresses.ts";
import { postJson, threadJson } from "../records.ts";
import {
  orderIn,
  type PageRoute,
  pagingOf,
  pagingQuery,
  totalJson,
  type Visit,
} from "../route.ts";
import { listOf, named, objectOf, totalled, whole } from "../schemas.ts";
import { boardOf, linksAmong } from "../visible.ts";
import { cardOf } from "./boards.ts";
import { mistakePage, queryOf } from "./search.ts";

const orders = ["bumped", "date", "replies", "score"] as const;
type Order = (typeof orders)[number];

/** The orders that a board offers, by their labels; the first is its usual one. */
const ordersOf = (
  board: Board,
): NonEmptyReadonlyArray<readonly [Order, string]> =>
  board.kind === "booru"
    ? [
        ["date", "Newest"],
        ["score", "Top score"],
        ["replies", "Most comments"],
      ]
    : [
        ["bumped", "Last bump"],
        ["date", "Newest"],
        ["replies", "Most replies"],
      ];

const controlsOf = (board: Board, typed: string, order: Order): Part => {
  const path = boardPath(boardRef(board));
  return queryForm({
    action: path,
    text: typed,
    prompt: board.kind === "booru" ? "Tags, words or fields" : "Find a thread",
    kept: { order },
    orders: ordersOf(board).map(([name, label]) => ({
      label,
      href: withQuery(path, { q: typed, order: name }),
      current: name === order,
    })),
  });
};

export const cardsOnPage = 60;

/** The search and the order in which a visit asks for a board's threads. */
export const listingOf = Effect.fnUntraced(function* (
  visit: Visit,
  board: Board,
) {
  const [[usual]] = ordersOf(board);
  const order = yield* orderIn(visit, orders, usual);
  const { typed, query } = yield* queryOf(visit);
  const hasOrder = query instanceof Mistake || query.order !== newestFirst;
  const ordered = hasOrder
    ? query
    : { ...query, order: { field: order, descending: true } };
  return { typed, order, query: ordered };
});

export const catalogRoute: PageRoute = {
  path: "/b/{site}/{board}",
  summary: "A board's catalog, or a booru's grid",
  query: {
    q: "A query that the opening post must match.",
    order: `One of ${orders.join(", ")}; the largest first.`,
    ...pagingQuery,
  },
  schema: objectOf({
    board: named("Board"),
    threads: listOf({
      allOf: [
        named("Thread"),
        objectOf({ replies: whole, files: whole, opening: named("Post") }),
      ],
    }),
    ...totalled,
  }),
  page: Effect.fnUntraced(function* (visit) {
    const { board } = yield* boardOf(visit);
    const ref = boardRef(board);
    const { typed, query, order } = yield* listingOf(visit, board);
    const controls = controlsOf(board, typed, order);
    if (query instanceof Mistake) {
      const empty = mistakeNote(typed, query);
      return mistakePage(query, (setting) =>
        catalogPage(setting, { board, controls, cards: [], empty }),
      );
    }
    const { page, offset, limit, pager } = yield* pagingOf(visit, cardsOnPage);
    const within = { board: ref, public: !visit.includeDeleted, offset, limit };
    const activity = yield* boardActivity(ref, within.public);
    const { hits, more, ...counted } =
      typed === "" && order !== "score"
        ? {
            ...(yield* listThreads({ ...within, order })),
            total: activity.threads,
            capped: false,
          }
        : yield* searchAndCount(query, { ...within, openings: true });
    const total = { count: counted.total, capped: counted.capped };
    const links = yield* linksAmong(
      hits.map(({ thread }) => thread),
      visit,
    );
    const described = yield* cardOf(board, visit);
    const everyPost = link(searchPath(ref, typed), "Search the replies too");
    const tags = commonTags(
      hits.map(({ post }) => post),
      24,
    );
    const narrowed = (tag: string) => {
      const term = `tag:${quoteValue(tag)}`;
      const q = ` ${typed} `.includes(` ${term} `) ? typed : `${typed} ${term}`;
      return withQuery(visit.path, { q: q.trim(), order });
    };
    // A picture's page finds its neighbours among all uploads by itself.
    const isStepped =
      board.kind === "booru" && (typed !== "" || order !== "date");
    const placed = (at: number) => () =>
      isStepped ? { q: typed, order, n: String(offset + at + 1) } : {};
    return {
      links,
      html: (setting) =>
        catalogPage(setting, {
          board,
          activity: activity.days,
          controls: [controls, tagList(tags, narrowed)],
          cards: hits.map(({ thread, post, replies, fileCount }, at) =>
            card(withThreadQuery(setting, placed(at)), board.kind, {
              thread,
              opening: post,
              replies,
              files: fileCount,
            }),
          ),
          empty: typed === "" ? undefined : noMatches(everyPost),
          pages: pager(more, total),
        }),
      json: () => ({
        board: described,
        page,
        more,
        ...totalJson(total),
        threads: hits.map((hit) => ({
          ...threadJson(hit.thread, links),
          replies: hit.replies,
          files: hit.fileCount,
          opening: postJson(hit, visit),
        })),
      }),
    };
  }),
};
