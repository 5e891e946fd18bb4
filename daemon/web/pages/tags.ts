import * as Effect from "effect/Effect";
import { html } from "../../../adapters/formats/html/markup.ts";
import { queryForm } from "../../../adapters/formats/html/search-page.ts";
import { categoryLabel } from "../../../adapters/formats/html/tags.ts";
import { tagsPage } from "../../../adapters/formats/html/tags-page.ts";
import { boardRef } from "../../../core/model/board.ts";
import { quoteValue } from "../../../core/query/parse.ts";
import { withIndex } from "../../../core/search/follow.ts";
import { findTags, tagCategories } from "../../../core/search/tags.ts";
import { withQuery } from "../addresses.ts";
import {
  orderIn,
  type PageRoute,
  pagingOf,
  pagingQuery,
  totalJson,
} from "../route.ts";
import { listOf, objectOf, orNull, text, totalled, whole } from "../schemas.ts";
import { boardOf } from "../visible.ts";

const orders = [
  ["count", "Most used"],
  ["name", "By name"],
] as const;

export const tagsRoute: PageRoute = {
  path: "/b/{site}/{board}/tags",
  summary: "A board's tags, each with the number of its posts",
  query: {
    q: "How their names begin.",
    category: "Only those of this category.",
    order: "count, the largest first, or name.",
    ...pagingQuery,
  },
  schema: objectOf({
    tags: listOf(
      objectOf({
        name: text,
        category: orNull(text),
        count: whole,
        term: text,
      }),
    ),
    categories: listOf(text),
    ...totalled,
  }),
  page: Effect.fnUntraced(function* (visit) {
    const { board } = yield* boardOf(visit);
    const names = orders.map(([name]) => name);
    const order = yield* orderIn(visit, names, "count");
    const q = visit.query.get("q")?.trimStart() ?? "";
    const category = visit.query.get("category") || undefined;
    const { page, offset, limit, pager } = yield* pagingOf(visit, 200);
    const scope = { board: boardRef(board), public: !visit.includeDeleted };
    const prefix = q.replace(/\*$/, "");
    const { tags, total, more, categories } = yield* withIndex((index) => ({
      ...findTags(index, { ...scope, prefix, category, order, offset, limit }),
      categories: tagCategories(index, scope),
    }));
    const at = (change: Record<string, string | undefined>) =>
      withQuery(visit.path, { q, category, order, ...change });
    const controls = [
      queryForm({
        action: visit.path,
        text: q,
        prompt: "The start of a tag",
        kept: { order, ...(category && { category }) },
        orders: orders.map(([name, label]) => ({
          label,
          href: at({ order: name }),
          current: name === order,
        })),
      }),
      categories.length > 0 &&
        html`<nav class="tabs" aria-label="Category">${[
          undefined,
          ...categories,
        ].map(
          (one) =>
            html`<a href="${at({ category: one })}"${one === category && html` aria-current="true"`}>${one ? categoryLabel(one) : "All"}</a>`,
        )}</nav>`,
    ];
    return {
      html: (setting) =>
        tagsPage(setting, {
          board,
          tags,
          total,
          controls,
          pages: pager(more, total),
        }),
      json: () => ({
        page,
        more,
        ...totalJson(total),
        categories,
        tags: tags.map(({ name, category, uses }) => ({
          name,
          category,
          count: uses,
          term: `tag:${quoteValue(name)}`,
        })),
      }),
    };
  }),
};
