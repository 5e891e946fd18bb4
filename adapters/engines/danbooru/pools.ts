import * as Effect from "effect/Effect";
import {
  type CollectionReader,
  failure,
  type ListedCollection,
  type SiteClient,
} from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import { notAList, type Params } from "../../kit/booru/requests.ts";
import { type Roots, settingOf, timeText } from "../../kit/booru/wire.ts";
import {
  amountOf,
  listOf,
  numberOf,
  recordOf,
  textOf,
} from "../../kit/imageboard/wire.ts";
import { get, wholeList } from "./api.ts";
import { parseBody } from "./markup.ts";
import { isDeleted } from "./wire.ts";

const readPool = (raw: unknown, roots: Roots): ListedCollection | undefined => {
  const { post_ids, ...pool } = recordOf(raw);
  const id = numberOf(pool.id);
  // Old sites give the numbers as one string.
  const listed =
    typeof post_ids === "string" ? post_ids.split(" ") : listOf(post_ids);
  if (id === undefined || listed === undefined) return undefined;
  const threads = [...new Set(listed.flatMap((one) => numberOf(one) ?? []))];
  const read = Effect.sync(() => ({
    id,
    kind: "pool" as const,
    title: textOf(pool.name)?.replaceAll("_", " ") ?? "",
    description: parseBody(
      textOf(pool.description) ?? "",
      settingOf(roots, imagesBoard.id),
    ),
    threads,
    state: isDeleted(raw) ? ("deleted" as const) : ("live" as const),
    raw: pool,
    short: listed.length < (amountOf(pool.post_count) ?? 0),
  }));
  return { id, threads, read };
};

/** Nearly every search finds far fewer, and then takes one request. */
const fewPools = 200;

/** A pool's record has all its posts, in order. Deleted pools are listed too. */
export const poolReader = (
  client: SiteClient,
  search: string,
): CollectionReader => {
  const list = Effect.fnUntraced(function* (params: Params) {
    const reply = yield* get(client, "pools", { ...params, limit: fewPools });
    if (reply === undefined) return yield* failure("not-found", "no pools");
    const first = listOf(reply) ?? [reply];
    const isWhole =
      first.length < fewPools && Object.values(params).some(Boolean);
    const records = isWhole ? first : yield* wholeList(client, "pools", params);
    const pools = records.flatMap(
      (raw) => readPool(raw, client.site.addresses) ?? [],
    );
    return pools.length === records.length
      ? pools
      : yield* notAList(client, "pools.json");
  });
  return {
    named: search.match(/(?<=(?:^|[\s~(])pool:)\d+(?!\S)/gi) ?? [],
    numbered: (ids) => list({ "search[id]": ids.join(",") }),
    having: (threads) =>
      Effect.map(
        list({ "search[post_ids_include_any]": threads.join(" ") }),
        // An old site ignores the condition.
        (pools) => {
          const wanted = new Set(threads);
          return pools.filter((one) =>
            one.threads?.some((id) => wanted.has(id)),
          );
        },
      ),
    all: (since) =>
      list({
        "search[updated_at]":
          since === undefined ? undefined : `>=${timeText(since)}`,
      }),
  };
};
