import * as Effect from "effect/Effect";
import type { BumpError } from "../../../core/index.ts";
import {
  type Search,
  unbounded,
  unsupported,
  wholeNumber,
} from "../../kit/booru/lookup.ts";
import type { Picture } from "../../kit/booru/pictures.ts";
import { pageSize } from "./api.ts";

export const tagNames = ({ ratings, tags }: Picture): string[] => [
  ...ratings,
  ...tags.map(({ name }) => name),
];

const pageOf = (query: URLSearchParams, usual: number): Search => {
  const limit = wholeNumber(query.get("per_page"), usual, pageSize);
  const skip = (wholeNumber(query.get("page"), 1, 2 ** 31) - 1) * limit;
  return { ...unbounded, rising: false, tests: [], skip, limit };
};

/** Operators, wildcards, and fields, which unlike namespaces have a dot or an underscore. */
const syntax =
  /\|\||&&|\*|^[("!]|^[^\W_]*[._][\w.]*:|^(?:id|score|width|height|uploader|description|faves|my):/;

/** Tags, tags after a `-` and ranges of ids, with commas between. */
export const imageSearch = Effect.fnUntraced(function* (
  query: URLSearchParams,
): Effect.fn.Return<Search, BumpError> {
  const order = query.get("sf") ?? "id";
  if (!/^(?:id|created_at|first_seen_at)$/.test(order))
    return yield* unsupported(`sf=${order}`);
  const search = { ...pageOf(query, 15), rising: query.get("sd") === "asc" };
  const tests: Array<(one: Picture) => boolean> = [];
  const terms = (query.get("q") ?? "*").toLowerCase().split(",");
  for (const term of terms.map((one) => one.trim())) {
    const [, how = "", digits] = /^id(\.[gl]te?)?:(\d{1,15})$/.exec(term) ?? [];
    const name = term.replace(/^-/, "");
    if (digits !== undefined) {
      const slack = /t$/.test(how) ? 0 : 1;
      if (!how.startsWith(".l"))
        search.above = Math.max(search.above, Number(digits) - slack);
      if (!how.startsWith(".g"))
        search.below = Math.min(search.below, Number(digits) + slack);
    } else if (term !== "*") {
      if (syntax.test(name)) return yield* unsupported(term);
      const is = (one: Picture) =>
        tagNames(one).includes(name) === (name === term);
      tests.push(is);
    }
  }
  return { ...search, tests };
});

export const commentSearch = (
  query: URLSearchParams,
): Effect.Effect<Search, BumpError> => {
  const q = query.get("q") ?? "";
  return /^image_id:\d{1,15}(?: \|\| image_id:\d{1,15})*$/.test(q)
    ? Effect.succeed({
        ...pageOf(query, 25),
        ids: q.match(/\d+/g)?.map(Number),
      })
    : unsupported(`q=${q}`);
};
