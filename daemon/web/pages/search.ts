import { isDeepStrictEqual } from "node:util";
import * as Effect from "effect/Effect";
import type { Highlighter } from "../../../adapters/formats/html/body.ts";
import { foundPosts } from "../../../adapters/formats/html/found.ts";
import { postAddress } from "../../../adapters/formats/html/quotes.ts";
import {
  type Filled,
  formFields,
  postNumberIn,
  termsOf,
  valuesIn,
} from "../../../adapters/formats/html/search-form.ts";
import {
  mistakeNote,
  noMatches,
  numberChoice,
  outcome,
  searchPage,
} from "../../../adapters/formats/html/search-page.ts";
import { boards } from "../../../core/archive/tables.ts";
import { boardName, boardRef } from "../../../core/model/board.ts";
import { postRef } from "../../../core/model/thread.ts";
import { highlights } from "../../../core/query/highlight.ts";
import { quoteValue } from "../../../core/query/parse.ts";
import {
  all,
  Mistake,
  newestFirst,
  type Query,
} from "../../../core/query/query.ts";
import {
  readSearch,
  searchAndCount,
  searchPosts,
} from "../../../core/search/search.ts";
import { withQuery } from "../addresses.ts";
import { postJson } from "../records.ts";
import {
  type Page,
  type PageRoute,
  pagingOf,
  pagingQuery,
  totalJson,
  type Visit,
} from "../route.ts";
import { listOf, named, objectOf, text, totalled } from "../schemas.ts";
import { surroundingsOf } from "../visible.ts";
import { pictureSearch } from "./picture-search.ts";

const read = (typed: string, visit: Visit) =>
  readSearch(typed, { public: !visit.includeDeleted });

/** The visit's `q`, as it was typed and as it is understood. */
export const queryOf = (visit: Visit) => {
  const typed = visit.query.get("q")?.trim() ?? "";
  return Effect.map(read(typed, visit), (query) => ({ typed, query }));
};

export const mistakePage = (mistake: Mistake, html: Page["html"]): Page => ({
  status: 400,
  html,
  json: () => ({ error: { reason: "usage", ...mistake } }),
});

/** One text for the words and the fields, if one is read as just what they mean. */
const asOneText = Effect.fnUntraced(function* (
  words: string,
  terms: ReadonlyArray<string>,
  meant: Query,
  visit: Visit,
) {
  const spaced = [words, ...terms].join(" ").trim();
  if (words === "" || terms.length === 0) return [spaced];
  for (const text of [spaced, `(${words}) ${terms.join(" ")}`]) {
    if (isDeepStrictEqual(yield* read(text, visit), meant)) return [text];
  }
  return [words, terms.join(" ")];
});

/**
 * The posts that a number or an address leads to, for a reader who typed
 * nothing else. A program that asks for JSON gets its word search.
 */
const postsNamed = Effect.fnUntraced(function* (filled: Filled, visit: Visit) {
  const { words, values } = filled;
  const name = postNumberIn(words) ?? /^[^\s"/]*\/\S+$/.exec(words)?.[0];
  const isAlone = [...values.keys()].every((field) => field === "board");
  if (visit.json || name === undefined || !isAlone) return [];
  const terms = [`id:${quoteValue(name)}`, ...termsOf(values)];
  const query = yield* read(terms.join(" "), visit);
  if (query instanceof Mistake) return [];
  const paging = { public: !visit.includeDeleted, offset: 0, limit: 100 };
  return (yield* searchPosts(query, paging)).hits;
});

export const searchRoute: PageRoute = {
  path: "/search",
  summary: "The posts that match a query",
  query: {
    q: "A query, as for bump search.",
    ...Object.fromEntries(
      Object.entries(formFields).map(([name, { term }]) => [
        name,
        `Adds ${term("VALUE")} to the query.`,
      ]),
    ),
    ...pagingQuery,
  },
  schema: objectOf({ query: text, posts: listOf(named("Post")), ...totalled }),
  page: Effect.fnUntraced(function* (visit) {
    const { typed, query: ofWords } = yield* queryOf(visit);
    const values = valuesIn(visit.query);
    const held = (yield* boards.list([])).map(boardRef);
    const filled: Filled = {
      words: typed,
      values,
      boards: held.map(boardName),
      includeDeleted: visit.includeDeleted,
    };
    const shown = {
      filled,
      board: held.find((ref) => boardName(ref) === values.get("board")),
      picture: pictureSearch,
    };

    const meant = yield* postsNamed(filled, visit);
    if (meant[0]) {
      const { far, links } = yield* surroundingsOf(meant, visit);
      const [{ thread, post }] = meant;
      const asWord = withQuery(visit.path, {
        q: `"${typed}"`,
        board: values.get("board"),
      });
      return {
        links,
        location: meant[1]
          ? undefined
          : postAddress(links, postRef(thread, post)),
        html: (setting) =>
          searchPage(setting, shown, [
            numberChoice(typed, meant.length, asWord),
            foundPosts(setting, meant, far),
          ]),
        json: () => undefined,
      };
    }

    const refused = (text: string, mistake: Mistake) =>
      mistakePage(mistake, (setting) =>
        searchPage(setting, shown, mistakeNote(text, mistake)),
      );
    if (ofWords instanceof Mistake) return refused(typed, ofWords);
    if (ofWords.order !== newestFirst) values.delete("order");
    // The fields are read apart, so that no OR among the words reaches them.
    const terms = termsOf(values);
    const ofFields = yield* read(terms.join(" "), visit);
    if (ofFields instanceof Mistake) return refused(terms.join(" "), ofFields);
    const query = {
      condition: all([ofWords.condition, ofFields.condition]),
      order: values.has("order") ? ofFields.order : ofWords.order,
    };
    const texts = yield* asOneText(typed, terms, query, visit);

    const { page, offset, limit, pager } = yield* pagingOf(visit, 30);
    const isBlank =
      typed === "" && [...values.keys()].every((name) => name === "board");
    const { hits, more, ...counted } = isBlank
      ? { hits: [], more: false, total: 0, capped: false }
      : yield* searchAndCount(query, {
          public: !visit.includeDeleted,
          offset,
          limit,
        });
    const total = { count: counted.total, capped: counted.capped };
    const { far, links } = yield* surroundingsOf(hits, visit);
    const highlight: Highlighter = (words, field) =>
      highlights(query, words, field);
    return {
      links,
      html: (setting) =>
        searchPage(
          setting,
          shown,
          !isBlank && [
            outcome(total, texts),
            total.count > 0
              ? foundPosts(setting, hits, far, highlight)
              : noMatches(),
            pager(more, total),
          ],
        ),
      json: () => ({
        query: texts.join(" "),
        page,
        more,
        ...totalJson(total),
        posts: hits.map((hit) => postJson(hit, visit)),
      }),
    };
  }),
};
