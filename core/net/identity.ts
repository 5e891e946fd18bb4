import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../base/error.ts";
import { warnOnce } from "../base/reporter.ts";
import { Configuration, configuredPath } from "../config/configuration.ts";
import type { Secret } from "../config/fields/values.ts";
import type { LayeredSettings, Site } from "../config/layers.ts";
import { reveal } from "../config/secrets.ts";
import { asHeaderBytes, cookieApplies, unsentCookies } from "./cookies.ts";
import { readCookiesFile } from "./cookies-file.ts";
import { environmentProxy, type ProxyChoice } from "./proxy-choice.ts";

export type HeaderMap = Readonly<Record<string, string>>;

/** Who bump is to a site, and to which hosts it may say so. */
export interface Identity {
  /** A setting, even an empty one, comes before the environment. */
  readonly proxyFor: (url: URL) => ProxyChoice | undefined;
  /** Whether the user configured the host, so that it may be private. */
  readonly trusts: (url: URL) => boolean;
  /** `own` and the `session` go only to the site's own addresses. */
  readonly headersFor: (
    url: URL,
    own?: HeaderMap,
    session?: ReadonlyMap<string, string>,
  ) => Record<string, string>;
  readonly secret: (
    name: string,
    value: string | Secret,
  ) => Effect.Effect<string, BumpError>;
  /** The text without any secret that has been read. */
  readonly mask: (text: string) => string;
}

/** The same host, and no step down from HTTPS. */
const isAt = (url: URL, home: URL): boolean =>
  url.host === home.host &&
  (url.protocol === home.protocol || url.protocol === "https:");

/** What a file host asks for to keep others' pages from linking it. Any other header may be a key. */
const noCredential = /^(referer|origin|accept(-language)?|sec-fetch-.*)$/i;

const lowerCased = (headers: HeaderMap = {}): HeaderMap =>
  Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]),
  );

export const loadIdentity = Effect.fnUntraced(function* (
  site: Site,
  settings: LayeredSettings,
): Effect.fn.Return<Identity, BumpError, Configuration> {
  const config = yield* Configuration;
  const revealed = new Set<string>();
  const secret: Identity["secret"] = (name, value) =>
    reveal(`${name} of ${site.name}`, value).pipe(
      Effect.provideService(Configuration, config),
      Effect.tap((text) => {
        if (typeof value === "string" || name === "username") return;
        revealed.add(text).add(encodeURIComponent(text));
      }),
    );
  const revealAll = (kind: "headers" | "mediaHeaders" | "cookies") =>
    Effect.forEach(Object.entries(settings[kind] ?? {}), ([name, value]) =>
      Effect.map(secret(`${kind}.${name}`, value), (text) =>
        kind === "cookies" || /[\u0100-\uffff]/.test(text)
          ? ([asHeaderBytes(name), asHeaderBytes(text)] as const)
          : ([name, text] as const),
      ),
    );

  const headers = lowerCased(Object.fromEntries(yield* revealAll("headers")));
  const forMedia = lowerCased(
    Object.fromEntries(yield* revealAll("mediaHeaders")),
  );
  const cookies = yield* revealAll("cookies");
  const named = [headers, forMedia].flatMap(Object.entries);
  const unfit =
    named.find(([name]) => /[^!-~]/.test(name)) ??
    [...named, ...cookies].find(
      ([name, value]) =>
        /[^!-~\x80-\xff]/.test(name) || /[^\t -~\x80-\xff]/.test(value),
    );
  if (unfit) {
    return yield* failure(
      "config",
      `${config.file}: the header or cookie "${unfit[0]}" of ${site.name} holds a line break or another character that HTTP cannot carry. Remove it.`,
    );
  }
  const file =
    settings.cookiesFile && configuredPath(config, settings.cookiesFile);
  const jar = file ? yield* readCookiesFile(file) : [];
  const homes = [...site.addresses, settings.apiUrl ?? []]
    .flat()
    .map((address) => new URL(address));
  const media = settings.mediaUrl ? new URL(settings.mediaUrl) : undefined;
  const known = homes.concat(media ?? []);
  const unsent = file && unsentCookies(jar, known, Date.now());
  if (unsent) yield* warnOnce(`${file}: ${unsent}`);
  const harmless = Object.fromEntries(
    Object.entries(settings.headers ?? {}).flatMap(([name, value]) =>
      typeof value === "string" && noCredential.test(name)
        ? [[name.toLowerCase(), value]]
        : [],
    ),
  );
  const trusts = (url: URL) =>
    known.some((home) => home.host === url.host) ||
    (settings.allowHosts ?? []).some(
      (host) => host === url.host || host === url.hostname,
    );
  const address = settings.proxy && (yield* secret("proxy", settings.proxy));
  const proxy = address ? { address } : undefined;
  // Reading the environment is slow, and most requests go where the last went.
  let last: { origin: string; proxy: ProxyChoice | undefined } | undefined;
  const fromEnvironment = (url: URL) => {
    if (last?.origin !== url.origin)
      last = { origin: url.origin, proxy: environmentProxy(url) };
    return last.proxy;
  };

  return {
    proxyFor: address === undefined ? fromEnvironment : () => proxy,
    trusts,
    secret,
    mask: (text) =>
      [...revealed].reduce(
        (masked, one) => masked.replaceAll(one, "***"),
        text,
      ),
    headersFor: (url, own, session) => {
      const atHome = homes.some((home) => isAt(url, home));
      // A browser's export holds other sites' cookies, which a redirect must not reach.
      const fromFile = (trusts(url) ? jar : [])
        .filter((cookie) => cookieApplies(cookie, url, Date.now()))
        .map(
          ({ name, value }) =>
            [asHeaderBytes(name), asHeaderBytes(value)] as const,
        );
      const pairs = new Map(
        atHome ? [...fromFile, ...cookies, ...(session ?? [])] : fromFile,
      );
      const sent: Record<string, string> = {
        "user-agent": headers["user-agent"] ?? settings.userAgent,
        ...(trusts(url) && harmless),
        ...(atHome && { ...headers, ...lowerCased(own) }),
        ...(media && isAt(url, media) && forMedia),
      };
      const cookie = [...pairs]
        .map((pair) => pair.join("="))
        .concat(sent.cookie ?? []);
      return cookie.length > 0 ? { ...sent, cookie: cookie.join("; ") } : sent;
    },
  };
});
