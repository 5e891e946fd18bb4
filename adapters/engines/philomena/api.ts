import * as Effect from "effect/Effect";
import {
  type BumpError,
  excerpt,
  failure,
  type SiteClient,
} from "../../../core/index.ts";
import {
  notAList,
  type Params,
  searchRefused,
  withQuery,
} from "../../kit/booru/requests.ts";
import { amountOf, listOf, recordOf } from "../../kit/imageboard/wire.ts";
import type { Source } from "./wire.ts";

/** Where Philomena and its relatives differ in their routes. */
export interface Routes {
  readonly base: string;
  /** The key of one image, and with an `s` the route and key of many. */
  readonly image: string;
  readonly textile?: boolean;
}

export const philomenaRoutes: Routes = { base: "api/v1/json/", image: "image" };

/** The most that a page holds. */
export const pageSize = 50;

export interface Listing {
  /** Without the nulls that stand for destroyed records. */
  readonly records: ReadonlyArray<unknown>;
  readonly total: number;
  readonly destroyed: number;
}

/** The total, if the site gave one. */
export const totalOf = ({ total }: Pick<Listing, "total">) =>
  total < Number.MAX_SAFE_INTEGER ? total : undefined;

/** A site's JSON API, with the account's key and perhaps a filter. */
export const makeApi = (
  client: SiteClient,
  routes: Routes,
  filterId?: number,
) => {
  const address = (path: string, params: Params = {}) =>
    Effect.map(client.secret("apiKey"), (key) =>
      withQuery(routes.base + path, { ...params, filter_id: filterId, key }),
    );

  /** The reply's fields; undefined if the site has no such thing. */
  const get = Effect.fnUntraced(function* (
    path: string,
    params?: Params,
    accept?: number[],
  ) {
    const fetched = yield* client.json(yield* address(path, params), {
      accept,
    });
    return fetched.kind === "ok" ? recordOf(fetched.value) : undefined;
  });

  const list = Effect.fnUntraced(function* (
    path: string,
    key: string,
    params?: Params,
    mayCrash = false,
  ): Effect.fn.Return<Listing, BumpError> {
    const accept = mayCrash ? [500] : [400];
    const reply = yield* get(path, { per_page: pageSize, ...params }, accept);
    if (mayCrash && reply && !(key in reply)) {
      return yield* failure(
        "unreachable",
        `${client.root()}${excerpt(routes.base + path)} answers with an error. The site is in trouble; try again later.`,
        { status: 500 },
      );
    }
    if (reply?.error !== undefined)
      return yield* searchRefused(client, reply.error);
    const records = listOf(reply?.[key]);
    if (records === undefined)
      return yield* notAList(client, routes.base + path);
    // With no total, only an empty page shows the end.
    const total =
      amountOf(reply?.total) ??
      (records.length > 0 ? Number.MAX_SAFE_INTEGER : 0);
    const kept = records.filter((raw) => raw !== null);
    return { records: kept, total, destroyed: records.length - kept.length };
  });

  const source: Source = {
    roots: client.site.addresses,
    textile: routes.textile,
  };
  const search = (kind: string, params: Params) =>
    list(`search/${kind}`, kind, params);
  return {
    client,
    routes,
    source,
    address,
    get,
    list,
    search,
    /** `hidden` also shows what the key's owner has hidden. */
    images: (params: Params) =>
      search(`${routes.image}s`, { hidden: 1, ...params }),
  };
};

export type Api = ReturnType<typeof makeApi>;

export const underFilter = (
  { client, routes }: Api,
  id: number | undefined,
): Api => makeApi(client, routes, id);

/** A search for any of these values of a field. */
export const anyOf = (
  field: string,
  values: ReadonlyArray<string | number>,
): string => values.map((value) => `${field}:${value}`).join(" || ");

/** Whether the site answers a search as one of the family does. */
export const answersSearch = (api: Api) => {
  const many = `${api.routes.image}s`;
  return Effect.map(
    api.get(`search/${many}`, { q: "*", per_page: 1 }),
    (reply) => Array.isArray(reply?.[many]),
  );
};
