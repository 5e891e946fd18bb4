import * as Effect from "effect/Effect";
import type { Highlighter } from "../../../adapters/formats/html/body.ts";
import { foundPosts } from "../../../adapters/formats/html/found.ts";
import {
  mistakeNote,
  noMatches,
  searchPage,
} from "../../../adapters/formats/html/search-page.ts";
import { highlights } from "../../../core/query/highlight.ts";
import { quoteValue } from "../../../core/query/parse.ts";
import { Mistake } from "../../../core/query/query.ts";
import { readSearch, searchPosts } from "../../../core/search/search.ts";
import { postJson } from "../records.ts";
import {
  type Page,
  type PageRoute,
  pagingOf,
  pagingQuery,
  type Visit,
} from "../route.ts";
import { listOf, named, objectOf, paged, text } from "../schemas.ts";
import { surroundingsOf } from "../visible.ts";

/** The visit's `q`, as it was typed and as it is understood. */
export const queryOf = (visit: Visit) =>
  Effect.gen(function* () {
    const words = visit.query.get("q")?.trim() ?? "";
    const board = visit.query.get("board");
    const typed =
      words && board ? `${words} board:${quoteValue(board)}` : words;
    const scope = { public: !visit.includeDeleted };
    return { typed, query: yield* readSearch(typed, scope) };
  });

export const mistakePage = (mistake: Mistake, html: Page["html"]): Page => ({
  status: 400,
  html,
  json: () => ({ error: { reason: "usage", ...mistake } }),
});

export const searchRoute: PageRoute = {
  path: "/search",
  summary: "The posts that match a query",
  query: {
    q: "A query, as for bump search.",
    board: "Only in this board, as site/board.",
    ...pagingQuery,
  },
  schema: objectOf({ query: text, posts: listOf(named("Post")), ...paged }),
  page: Effect.fnUntraced(function* (visit) {
    const { typed, query } = yield* queryOf(visit);
    if (query instanceof Mistake) {
      return mistakePage(query, (setting) =>
        searchPage(setting, typed, mistakeNote(typed, query)),
      );
    }
    const { page, offset, limit, pager } = yield* pagingOf(visit, 30);
    const { hits, more } =
      typed === ""
        ? { hits: [], more: false }
        : yield* searchPosts(query, {
            public: !visit.includeDeleted,
            offset,
            limit,
          });
    const { far, links } = yield* surroundingsOf(hits, visit);
    const highlight: Highlighter = (words, field) =>
      highlights(query, words, field);
    return {
      links,
      html: (setting) => {
        if (typed === "") return searchPage(setting, typed);
        const found =
          hits.length > 0
            ? foundPosts(setting, hits, far, highlight)
            : noMatches();
        return searchPage(setting, typed, [found, pager(more)]);
      },
      json: () => ({
        query: typed,
        page,
        more,
        posts: hits.map((hit) => postJson(hit, visit)),
      }),
    };
  }),
};
