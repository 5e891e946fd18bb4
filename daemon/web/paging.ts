import * as Effect from "effect/Effect";
import { pager } from "../../adapters/formats/html/frame.ts";
import { withQuery } from "./addresses.ts";
import { numberIn, type Visit } from "./route.ts";

export const pagingQuery = {
  page: "Which page, from 1.",
  limit: "How many on a page, up to 200.",
};

/** The page of a list that a visit asks for. */
export const pagingOf = Effect.fnUntraced(function* (
  visit: Visit,
  usualLimit: number,
) {
  const page = (yield* numberIn(visit, "page", 1, 10_000_000)) ?? 1;
  const limit = (yield* numberIn(visit, "limit", 1, 200)) ?? usualLimit;
  const at = (number: number) =>
    withQuery(visit.path, {
      ...Object.fromEntries(visit.query),
      page: number > 1 ? String(number) : undefined,
    });
  return {
    page,
    limit,
    offset: (page - 1) * limit,
    pager: (more: boolean) =>
      pager({
        previous: page > 1 ? at(page - 1) : undefined,
        next: more ? at(page + 1) : undefined,
        label: `Page ${page}`,
      }),
  };
});
