import * as Effect from "effect/Effect";
import {
  type BumpError,
  count,
  digest,
  excerpt,
  type FeedReader,
  type FeedRequest,
  failure,
  isPage,
} from "../../../core/index.ts";
import { ifSlow } from "../../kit/booru/requests.ts";
import { idOf } from "../../kit/booru/wire.ts";
import { listOf, recordOf, textOf } from "../../kit/imageboard/wire.ts";
import { type Api, underFilter } from "./api.ts";
import { splitSearch } from "./locate.ts";

export interface Choice {
  /** Undefined leaves the choice to the site. */
  readonly id?: number;
  /** Such as `the filter "Default" (1)`. */
  readonly words: string;
  /** The filter that hides nothing, if the site has one. */
  readonly everything?: number;
}

/** Turns the filter that the user asked for, if any, into one that the site accepts. */
export type Choose = (
  api: Api,
  wanted: string | undefined,
  keyed: boolean,
) => Effect.Effect<Choice, BumpError>;

const systemFilters = (api: Api) =>
  Effect.map(api.get("filters/system", { per_page: 50 }), (reply) =>
    (listOf(reply?.filters) ?? []).map((raw) => recordOf(raw)),
  );

export const hidesNothing = (
  filter: Readonly<Record<string, unknown>>,
): boolean =>
  listOf(filter.hidden_tag_ids)?.length === 0 && !filter.hidden_complex;

/** The id of the system filter that hides nothing. It is asked for once. */
export const everythingFilter = Effect.fnUntraced(function* (api: Api) {
  const known = yield* api.client.recall("everything filter");
  const id =
    known ?? String(idOf((yield* systemFilters(api)).find(hidesNothing)) ?? "");
  yield* api.client.remember("everything filter", id);
  return id === "" ? undefined : Number(id);
});

const named = (filter: unknown): string =>
  `the filter "${excerpt(textOf(recordOf(filter).name) ?? "", 60)}" (${idOf(filter)})`;

/** The site ignores a filter that is unknown or private, so it is looked up first. */
export const chooseFilter: Choose = Effect.fnUntraced(
  function* (api, wanted, keyed) {
    const system = yield* systemFilters(api);
    const called = (name: string) =>
      system.find(
        (filter) => textOf(filter.name)?.toLowerCase() === name.toLowerCase(),
      );
    const open = system.find(hidesNothing);
    const everything = idOf(open);
    if (wanted === undefined) {
      const stock = called("Default");
      const anonymous = stock
        ? `${named(stock)}, the site's default,`
        : "the site's default filter";
      return {
        everything,
        words: keyed ? "the current filter of the key's account" : anonymous,
      };
    }
    const filter = /^\d+$/.test(wanted)
      ? (yield* api.get(`filters/${wanted}`))?.filter
      : (called(wanted) ??
        (wanted.toLowerCase() === "everything" ? open : undefined));
    if (filter) return { everything, id: idOf(filter), words: named(filter) };
    const choices = system
      .map((one) => `"${excerpt(String(one.name), 60)}" (${idOf(one)})`)
      .join(", ");
    return yield* failure(
      "refused",
      `the site has no filter "${excerpt(wanted)}" that this account may use, and would apply its default without a word. Give --filter the number of a public filter${choices && `, or one of ${choices}`}.`,
    );
  },
);

/** The site takes a wrong key for none, but lists a user's filters only to that user. */
export const checkKey = Effect.fnUntraced(function* (api: Api) {
  if ((yield* api.client.secret("apiKey")) === undefined) return;
  const reply = yield* api.client.get(
    yield* api.address("filters/user", { per_page: 1 }),
    { accept: [401, 403] },
  );
  if (
    reply.kind !== "ok" ||
    reply.value.status < 400 ||
    isPage(reply.value.text)
  )
    return;
  return yield* failure(
    "refused",
    `the site does not accept the API key, and would treat bump as anonymous. Copy the key from the account's settings page into what the site's "apiKey" in sites.json names.`,
  );
});

type InForce = Required<Pick<FeedReader, "notice">> & Pick<Choice, "id">;

const describe = Effect.fnUntraced(function* (
  api: Api,
  query: string,
  choice: Choice,
): Effect.fn.Return<InForce, BumpError> {
  const { id, words, everything } = choice;
  const inForce = (rest: string, hides: boolean) => ({
    id,
    notice: { text: `${words} is in force${rest}`, hides },
  });
  const setting = `--filter, or as the site's "filter" in sites.json`;
  const uncounted = inForce(
    `, and may hide images. Give another filter's number to ${setting}.`,
    true,
  );
  if (everything === undefined) return uncounted;
  if (id === everything) return inForce("; it hides nothing.", false);
  const totalUnder = (filter?: number) =>
    Effect.map(
      underFilter(api, filter).images({ q: query, per_page: 1 }),
      ({ total }) => total,
    );
  const [all, shown] = yield* ifSlow(
    Effect.all([totalUnder(everything), totalUnder(id)]),
    () => Effect.succeed([]),
  );
  if (all === undefined || shown === undefined) return uncounted;
  const hidden = Math.max(0, all - shown);
  const share = `when last counted, it hid ${hidden === 0 ? "none" : count(hidden, "image")} of the ${count(all, "match", "matches")}`;
  return inForce(
    `; ${share}. To hide nothing, give "everything" to ${setting}.`,
    hidden > 0,
  );
});

/** The filter of a search, and what to tell the user of it. It is checked with each full pass. */
export const filterInForce = Effect.fnUntraced(function* (
  api: Api,
  request: FeedRequest,
  choose: Choose,
) {
  const { client } = api;
  const { query, filter } = splitSearch(request.search);
  const wanted = filter ?? client.settings.filter?.toString();
  const keyed = client.settings.apiKey !== undefined;
  const note = `filter ${digest([query, wanted, keyed])}`;
  const known = request.thorough ? undefined : yield* client.recall(note);
  const inForce: InForce = known
    ? JSON.parse(known)
    : yield* describe(api, query, yield* choose(api, wanted, keyed));
  yield* client.remember(note, JSON.stringify(inForce));
  return {
    ...inForce,
    query,
    scope: `${inForce.id ?? "default"} ${keyed ? "keyed" : "anonymous"}`,
  };
});
