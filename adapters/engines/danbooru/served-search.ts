import * as Effect from "effect/Effect";
import type { BumpError } from "../../../core/index.ts";
import {
  type Search,
  unbounded,
  unsupported,
  wholeNumber,
} from "../../kit/booru/lookup.ts";
import type { Picture } from "../../kit/booru/pictures.ts";
import { postsPerPage, recordsPerPage } from "./api.ts";
import { ratingLetter, vocabulary } from "./vocabulary.ts";

const cursorIn = (query: URLSearchParams) =>
  /^([ab])(\d{1,15})$/.exec(query.get("page") ?? "") ?? [];

/** The page above an id comes highest first, too. */
export const hasCursor = (query: URLSearchParams): boolean =>
  cursorIn(query).length > 0;

const pageOf = (query: URLSearchParams, most: number): Search => {
  const [, side, id] = cursorIn(query);
  const limit = wholeNumber(query.get("limit"), 20, most);
  return {
    above: side === "a" ? Number(id) : unbounded.above,
    below: side === "b" ? Number(id) : unbounded.below,
    rising: side === "a",
    tests: [],
    skip: (wholeNumber(query.get("page"), 1, 2 ** 31) - 1) * limit,
    limit,
  };
};

const idsIn = (text: string | null | undefined): number[] | undefined =>
  /^\d{1,15}(?:,\d{1,15})*$/.test(text ?? "")
    ? text?.split(",").map(Number)
    : undefined;

const testOf = (name: string): ((one: Picture) => boolean) | undefined => {
  const letters = /^rating:([a-z,]+)$/.exec(name)?.[1]?.split(",");
  if (letters)
    return ({ ratings }) =>
      letters.some((word) => word[0] === ratingLetter(ratings[0]));
  return vocabulary.spell(name, "")?.name === name
    ? ({ tags }) => tags.some((tag) => tag.name === name)
    : undefined;
};

/** Tags and `rating:`, each perhaps after a `-`; `id:` and `order:id`. */
export const postSearch = Effect.fnUntraced(function* (
  query: URLSearchParams,
): Effect.fn.Return<Search, BumpError> {
  const other = ["md5", "random"].find((name) => query.has(name));
  if (other) return yield* unsupported(other);
  const search = { ...pageOf(query, postsPerPage) };
  const tests: Array<(one: Picture) => boolean> = [];
  for (const term of query.get("tags")?.toLowerCase().match(/\S+/g) ?? []) {
    const ids = idsIn(/^id:(.*)/.exec(term)?.[1]);
    const name = term.replace(/^-/, "");
    const test = testOf(name);
    if (ids && !search.ids) search.ids = ids;
    else if (/^order:id(?:_asc|_desc)?$/.test(term))
      search.rising ||= !hasCursor(query) && !term.endsWith("desc");
    else if (test) tests.push((one) => test(one) === (name === term));
    else return yield* unsupported(term);
  }
  return { ...search, tests };
});

export const commentSearch = (
  query: URLSearchParams,
): Effect.Effect<Search, BumpError> => {
  const ids = idsIn(query.get("search[post_id]"));
  const other = [...query.keys()].find((name) =>
    /^search\[(?!post_id\])/.test(name),
  );
  return ids && !other
    ? Effect.succeed({ ...pageOf(query, recordsPerPage), ids })
    : unsupported(other ?? "comments.json without search[post_id]");
};
