import { forumPrefix } from "../../kit/booru/boards.ts";
import {
  imagePlace,
  locateBy,
  type Place,
  type Route,
  searchPlace,
} from "../../kit/booru/locate.ts";

const slugCodes: Readonly<Record<string, string>> = {
  dash: "-",
  fwslash: "/",
  bwslash: "\\",
  colon: ":",
  dot: ".",
  plus: "+",
};

export const tagOfSlug = (slug: string): string =>
  slug
    .replaceAll("+", " ")
    .replace(
      /-(dash|fwslash|bwslash|colon|dot|plus)-/g,
      (_, code: string) => slugCodes[code] ?? "",
    );

/** A search for exactly this tag. */
const tagTerm = (name: string): string =>
  name.replace(/[\\*?~^,()"]|^[-!]|(?<= )(?:&&|\|\|)/g, "\\$&");

/** A search keeps the filter of its address, as `safe&filter_id=2`. */
export const splitSearch = (
  search: string,
): { query: string; filter?: string } => {
  const [, query = search, filter] =
    /^(.*)&filter_id=(\d+)$/s.exec(search) ?? [];
  return { query, filter };
};

export const filteredPlace = (
  search: string | null,
  query: URLSearchParams,
): Place => {
  const place = searchPlace(search);
  const filter = query.get("filter_id")?.match(/^\d+$/)?.[0];
  return filter
    ? { ...place, search: `${place.search}&filter_id=${filter}` }
    : place;
};

/** The pages that Philomena and Twibooru have in common. */
export const imageRoutes: ReadonlyArray<Route> = [
  [
    /^(?:(?:api\/v1\/json\/|api\/v3\/)?(?:images|posts)\/)?(\d{1,15})(?:\/comments)?$/,
    imagePlace,
  ],
  [
    /^(?:api\/v1\/json\/|api\/v3\/)?search(?:\/(?:images|posts|index))?$/,
    (_, query) => filteredPlace(query.get("q"), query),
  ],
  [/^images$/, (_, query) => filteredPlace(null, query)],
  [
    /^tags\/([^/]+)$/,
    ([slug = ""], query) => filteredPlace(tagTerm(tagOfSlug(slug)), query),
  ],
  [
    /^galleries\/(\d+)$/,
    ([id], query) => filteredPlace(`gallery_id:${id}`, query),
  ],
];

const forumPlace = ([forum, thread]: string[]): Place => ({
  board: forumPrefix + forum,
  ...(thread && { thread }),
});

export const locate = locateBy([
  ...imageRoutes,
  [
    /^(?:api\/v1\/json\/)?forums\/([a-z]+)(?:\/topics(?:\/([^/]+)(?:\/posts)?)?)?$/,
    forumPlace,
  ],
  [/^(?:forum-)?([a-z]+)(?:\/([^/]+)(?:\/\d+|\/post\/\d+)?)?$/, forumPlace],
]);
