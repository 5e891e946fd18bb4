import * as Effect from "effect/Effect";
import {
  type BumpError,
  failure,
  type SiteClient,
} from "../../../core/index.ts";
import {
  cursorIgnored,
  ifSlow,
  listEndsEarly,
  notAList,
  type Params,
  searchRefused,
  withQuery,
} from "../../kit/booru/requests.ts";
import { idOf, idsOf, recordKey, updatedAt } from "../../kit/booru/wire.ts";
import { listOf, recordOf } from "../../kit/imageboard/wire.ts";

/** The most that a page holds, of posts and of anything else. */
export const postsPerPage = 200;
export const recordsPerPage = 1000;

/** The account's `Authorization` header; none if no key is configured. */
export const authorization = Effect.fnUntraced(function* (
  client: SiteClient,
): Effect.fn.Return<Record<string, string>, BumpError> {
  const key = yield* client.secret("apiKey");
  if (key === undefined) return {};
  const name = yield* client.secret("username");
  if (name === undefined) {
    return yield* failure(
      "config",
      `Danbooru takes an API key only with its account's name. Give ${client.site.name} a "username" in sites.json.`,
    );
  }
  return {
    authorization: `Basic ${Buffer.from(`${name}:${key}`).toString("base64")}`,
  };
});

/** The reply at `path.json`; undefined if the site has no such thing. */
export const get = Effect.fnUntraced(function* (
  client: SiteClient,
  path: string,
  params: Params = {},
) {
  const headers = yield* authorization(client);
  const fetched = yield* client
    .json(withQuery(`${path}.json`, params), { headers, accept: [422] })
    .pipe(
      Effect.mapError((error) =>
        error.status === 401 && headers.authorization
          ? failure(
              "refused",
              `${client.root()} does not accept the API key. Check the site's "username" and "apiKey" in sites.json.`,
              { status: 401 },
            )
          : error,
      ),
    );
  if (fetched.kind !== "ok") return undefined;
  const { success, message } = recordOf(fetched.value);
  return success === false
    ? yield* searchRefused(client, message)
    : fetched.value;
});

export const list = Effect.fnUntraced(function* (
  client: SiteClient,
  path: string,
  params: Params,
) {
  return (
    listOf(yield* get(client, path, params)) ??
    (yield* notAList(client, `${path}.json`))
  );
});

/** The page of records above an id, lowest first, and the cursor past it; null once a page is empty. */
export const pageAbove = Effect.fnUntraced(function* (
  client: SiteClient,
  path: string,
  params: Params,
  after: number,
) {
  const served = yield* list(client, path, { ...params, page: `a${after}` });
  const ids = idsOf(served);
  if (ids.some((id) => id <= after)) return yield* cursorIgnored(client);
  if (ids.length === 0 && served.some((raw) => !recordOf(raw).created_at))
    return yield* notAList(client, `${path}.json`);
  // It comes highest first. Each record at its top that has no id stands for at least one.
  const nameless =
    ids.length === 0
      ? served.length
      : served.findIndex((raw) => idOf(raw) !== undefined);
  const last = served.length === 0 ? null : Math.max(after, ...ids) + nameless;
  return { records: served.toReversed(), last };
});

/** Like `pageAbove`, with fewer records while the site times out. */
const affordablePages = (client: SiteClient, path: string, params: Params) => {
  let limit = recordsPerPage;
  const ask = (after: number): ReturnType<typeof pageAbove> =>
    ifSlow(pageAbove(client, path, { limit, ...params }, after), (error) => {
      limit /= 10;
      return limit < 10 || "limit" in params ? error : ask(after);
    });
  return ask;
};

/** Goes through a whole list. Only an empty page is its end: the site takes records out of full ones. */
export const eachPage = Effect.fnUntraced(function* (
  client: SiteClient,
  path: string,
  params: Params,
  use: (
    records: ReadonlyArray<unknown>,
    last: number,
  ) => Effect.Effect<void, BumpError>,
  from = 0,
) {
  const ask = affordablePages(client, path, params);
  for (let after = from; ; ) {
    const { records, last } = yield* ask(after);
    if (last === null) return;
    yield* use(records, last);
    after = last;
  }
});

const noBound = 2 ** 31 - 1;

/**
 * A whole list, by rising id. It has no total, so its newest page says where it
 * ends. If the way up to there is not by full pages, it is also read downwards.
 */
export const wholeList = Effect.fnUntraced(function* (
  client: SiteClient,
  path: string,
  params: Params,
) {
  const found = new Map<unknown, unknown>();
  const keep = (records: ReadonlyArray<unknown>) => {
    for (const raw of records)
      if (updatedAt(raw) >= updatedAt(found.get(recordKey(raw))))
        found.set(recordKey(raw), raw);
  };
  const below = (before: number) => {
    const ask = (limit: number) =>
      list(client, path, { ...params, limit, page: `b${before}` });
    return Effect.map(
      ifSlow(ask(recordsPerPage), () => ask(10)),
      (records) => {
        keep(records);
        return idsOf(records).filter((id) => id < before);
      },
    );
  };
  const above = affordablePages(client, path, params);

  const newest = yield* below(noBound);
  const top = Math.max(...newest);
  let [reached, full] = [0, true];
  while (reached !== top) {
    const { records, last } = yield* above(reached);
    if (last === null) break;
    keep(records);
    reached = last;
    full &&= last >= top || records.length >= recordsPerPage;
  }
  if (!full || reached < top) {
    let lowest = noBound;
    for (let ids = newest; ids.length > 0; ids = yield* below(lowest))
      lowest = Math.min(...ids);
    if (reached < top && reached > 0 && lowest > reached)
      return yield* listEndsEarly(client, `${path}.json`);
  }
  return [...found.values()].sort((a, b) => (idOf(a) ?? 0) - (idOf(b) ?? 0));
});
