import * as Effect from "effect/Effect";
import {
  type Fetching,
  type GetOptions,
  type Reply,
  type SiteClient,
  whenFetched,
} from "../adapter/client.ts";
import { Keeper } from "../archive/keeper.ts";
import { commit, table } from "../archive/table.ts";
import { type BumpError, failure } from "../base/error.ts";
import { asRoot, type Site } from "../config/layers.ts";
import { keepCookies } from "./cookies.ts";
import { encodeBody } from "./forms.ts";
import { acceptEncoding, getPage, parseJson, readReply } from "./pages.ts";
import type { Roots } from "./roots.ts";
import {
  briefly,
  exchange,
  heed,
  masking,
  type Transport,
} from "./transport.ts";

/** By site and key: what its adapter has learnt of it. */
export const notes = table<string>("note");

/** Replies by address, for a search in which many adapters ask the same. */
export type Memo = Map<string, Fetching<Reply>>;

export const resolveUrl = (
  path: string,
  base: string,
): Effect.Effect<URL, BumpError> => {
  const url = URL.parse(path, base);
  return url
    ? Effect.succeed(url)
    : failure("malformed", "The site gives an address that cannot be read.");
};

export const makeClient = Effect.fnUntraced(function* (
  site: Site,
  transport: Transport,
  roots: Roots,
  memo?: Memo,
): Effect.fn.Return<SiteClient, never, Keeper> {
  const { settings, identity } = transport;
  const keeper = yield* Keeper;
  const withKeeper = Effect.provideService(Keeper, keeper);
  const session = new Map<string, string>();
  const root = roots.current;

  const masked = masking(transport);

  const page = (url: URL, options: GetOptions): Fetching<Reply> => {
    if (memo === undefined) return getPage(transport, url, options);
    const known = memo.get(url.href);
    if (known) return known;
    return getPage(transport, url, options).pipe(
      Effect.tap((fetched) => void memo.set(url.href, Effect.succeed(fetched))),
    );
  };

  const ask = <A>(
    path: string,
    options: GetOptions,
    read: (url: URL, reply: Reply) => Effect.Effect<A, BumpError>,
  ): Fetching<A> => {
    const api = options.page ? undefined : settings.apiUrl;
    const at = (base: string) =>
      Effect.flatMap(resolveUrl(path, base), (url) =>
        briefly(
          settings,
          Effect.suspend(() =>
            whenFetched(page(url, options), (reply) => read(url, reply)),
          ),
        ),
      );
    return masked(api ? at(asRoot(api)) : roots.any(at));
  };

  return {
    site,
    settings,
    root,
    get: (path, options = {}) =>
      ask(path, options, (_, reply) => Effect.succeed(reply)),
    json: (path, options = {}) =>
      ask(path, options, (url, reply) => parseJson(transport, url, reply)),
    send: (path, options = {}) =>
      Effect.gen(function* () {
        const url = yield* resolveUrl(path, root());
        const { body, headers } = yield* encodeBody(options.body);
        const request = {
          url,
          method: options.method ?? (options.body ? "POST" : "GET"),
          headers: { ...acceptEncoding, ...headers },
          ownHeaders: options.headers,
          session,
          body,
        };
        if (body !== undefined && url.origin !== new URL(root()).origin) {
          return yield* failure(
            "refused",
            `${site.name} would have a form sent to ${url.host}, another host. Set the site's "url" to the address that takes its forms.`,
          );
        }
        return yield* exchange(
          transport,
          request,
          (response) => readReply(transport, response),
          (reply) => {
            keepCookies(session, reply.headers["set-cookie"]);
            return Effect.as(heed(transport, reply), reply);
          },
        );
      }).pipe(Effect.scoped, masked),
    secret: (name) => {
      const value = settings[name];
      return value === undefined
        ? Effect.succeed(undefined)
        : identity.secret(name, value);
    },
    recall: (key) => notes.getFrom(keeper, [site.name, key].flat()),
    remember: (key, value) =>
      Effect.flatMap(notes.get([site.name, key].flat()), (held) =>
        commit(
          held === value ? [] : [notes.put([site.name, key].flat(), value)],
        ),
      ).pipe(Effect.asVoid, withKeeper),
  };
});
