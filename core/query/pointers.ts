import * as Effect from "effect/Effect";
import { type Adapter, Adapters } from "../adapter/adapter.ts";
import { type KnownSite, knownSites } from "../archive/known-sites.ts";
import { boards, copiedFrom } from "../archive/tables.ts";
import { looksLikePath, pastedUrls } from "../config/addresses.ts";
import { Configuration } from "../config/configuration.ts";
import { asRoot, layerSettings } from "../config/layers.ts";
import { boardRef } from "../model/board.ts";
import type { Pointer } from "./pointer.ts";
import { type Home, sitePointers } from "./site-address.ts";
import { viewerApi, viewerPage } from "./viewer-link.ts";

/** Where a text was given, which says what it may leave out. */
export interface Scope {
  /** A path is then an address on this site, and `/b/` its board. */
  readonly site?: string;
  /** With `site`: a number alone is then a post of this board. */
  readonly board?: string;
}

/** A site, with every root by which people may know it. */
export interface Addressed {
  readonly name: string;
  readonly engine: Adapter | undefined;
  /** Those that the user has given or mirrored. */
  readonly own: ReadonlyArray<string>;
  /** Those of its files and API, and what its name or an imported copy says. */
  readonly other: ReadonlyArray<string>;
}

/** A site that was never named by a user is named by its host and folder. */
const rootInName = ({ name, addresses }: KnownSite): string[] =>
  addresses.length === 0 && /[.:]|^localhost/.test(name)
    ? pastedUrls(`${name.replaceAll("~", "/")}/`).map(({ href }) => href)
    : [];

export const addressedSites = Effect.gen(function* () {
  const config = yield* Configuration;
  const { engines } = yield* Adapters;
  const copies = yield* copiedFrom.list([]);
  return (yield* knownSites).map((site): Addressed => {
    const { name, addresses } = site;
    const engine = engines.find((one) =>
      [one.name, ...(one.aliases ?? [])].includes(site.engine ?? ""),
    );
    const roots = [
      ...copies.flatMap((copy) => (copy.site === name ? copy.root : [])),
      ...rootInName(site).slice(0, 1),
    ];
    const { apiUrl, mediaUrl } = layerSettings(
      config,
      { name, engine: engine?.name ?? "" },
      engine?.defaults?.(addresses[0] ?? roots[0] ?? "/") ?? {},
    );
    const hosts = [apiUrl, mediaUrl].flatMap((url) => (url ? asRoot(url) : []));
    return { name, engine, own: addresses, other: [...roots, ...hosts] };
  });
});

/** Without what comes along when it is copied from a message or a web archive. */
export const tidied = (given: string): string =>
  given
    .replace(/[\u200b-\u200f\u202a-\u202e\ufeff]/g, "")
    .trim()
    .replace(/[.,:;]$/, "")
    .replace(/^["'“”‘’«<(](.*)["'“”‘’»>)]$/s, "$1")
    .replace(/^view-source:|^[^?#]*?\/\d{4,14}[a-z_]*\/(?=https?:\/\/)/i, "");

const longestText = 4096;

const numberAlone = (text: string): string | undefined =>
  /^(?:>>|No\. ?|#)?(c?\d+)$/.exec(text)?.[1];

const endsInNumber =
  /^(?:(.+)\/)?(?!(?:index|catalog|archive)$)([^/.?#@]+)(?:@(\d{4}-[\dTZ:.-]+))?$/s;

export const printedWatch = /^(\S+) (?:thread (\S+)|search "(.*)")$/s;

/** `board`, or else `board/number`, of a site, or a watch as it is printed. */
const byName = (site: string, path: string): Pointer[] => {
  const [, watched, thread, search] = printedWatch.exec(path) ?? [];
  if (watched)
    return [{ site, board: watched, thread, search, partial: !thread }];
  const [, board, number, stamp] = endsInNumber.exec(path) ?? [];
  const time = stamp === undefined ? undefined : Date.parse(stamp);
  return [
    { site, board: path },
    ...(board === undefined ? [] : [{ site, board, number, time }]),
  ];
};

/** Tiers of the same depth in each list, so that equally likely ones stand together. */
const abreast = (lists: ReadonlyArray<ReadonlyArray<Pointer>>): Pointer[][] =>
  Array.from(
    { length: Math.max(0, ...lists.map(({ length }) => length)) },
    (_, at) => lists.flatMap((list) => list[at] ?? []),
  );

/**
 * All that a text can say of a place, in tiers: the first tier that fits
 * anything is what it means, and if it fits several things it is ambiguous.
 */
export const pointersOf = Effect.fnUntraced(function* (
  given: string,
  scope: Scope = {},
) {
  // The viewer takes text from strangers, and a long one is dear to match.
  if (given.length > longestText) return [];
  const { engines } = yield* Adapters;
  const sites = yield* addressedSites;
  const inScope = sites.filter(({ name }) => name === (scope.site ?? name));
  const at = (url: URL | null, home: Home) =>
    url ? sitePointers(url, home, engines) : [];
  /** A path from the site's root, or from its host's if it begins with a slash. */
  const onSite = ({ name, engine, own, other }: Addressed, path: string) => {
    const [root = "http://site.invalid/"] = [...own, ...other];
    const home = { site: name, root, engine };
    return [
      ...(path.startsWith("/") ? at(URL.parse(path, root), home) : []),
      ...at(URL.parse(`./${path.replace(/^\/+/, "")}`, root), home),
    ];
  };
  const named = (text: string) => {
    const path = text.replace(/\/+$/, "");
    return sites.flatMap(({ name }): Pointer[] => {
      if (path === name) return [{ site: name }];
      return path.startsWith(`${name}/`)
        ? byName(name, path.slice(name.length + 1))
        : [];
    });
  };
  const text = tidied(given);
  const [url] = pastedUrls(text);
  const addressed = (kind: "own" | "other") =>
    Object.values(
      // The deepest root first: one site may lie in a folder of another.
      sites
        .flatMap((site) => site[kind].map((root) => ({ ...site, root })))
        .reduce<Record<number, Pointer[][]>>((byDepth, { name, ...home }) => {
          const depth = new URL(home.root).pathname.length;
          byDepth[depth] ??= [];
          byDepth[depth].push(at(url ?? null, { ...home, site: name }));
          return byDepth;
        }, {}),
    )
      .reverse()
      .flatMap(abreast);
  const link = url ?? (text.startsWith("/") && URL.parse(text, "http://v/"));
  const api = link ? viewerApi(link) : undefined;
  const short = text.replace(/^>>>/, "");
  const number = numberAlone(text);
  const isElsewhere = /^(?:\w+:)?\/\//.test(text) || looksLikePath(text);
  const leftOut = (isElsewhere || number ? [] : inScope).map((site) => [
    ...byName(site.name, short.replace(/^\/|\/+$/g, "")),
    ...(short.includes("/") ? onSite(site, short) : []),
  ]);
  const numbered = (number ? yield* boards.list([]) : [])
    .map((board) => ({ ...boardRef(board), number }))
    .filter(({ site }) => site === (scope.site ?? site))
    .filter(({ board }) => board === (scope.board ?? board));
  const one = (pointers: ReadonlyArray<Pointer>) => abreast([pointers]);
  return [
    ...one([...named(given), ...(text === given ? [] : named(text))]),
    ...one([(link && viewerPage(link)) || []].flat()),
    ...addressed("own"),
    ...addressed("other"),
    ...sites.flatMap((site) => {
      if (api?.site === site.name) return one(onSite(site, api.path));
      return text.startsWith(`${site.name}/`)
        ? one(onSite(site, text.slice(site.name.length + 1)))
        : [];
    }),
    ...abreast(leftOut),
    numbered,
  ];
});

/** Those of the first tier that has any that fit. */
export const likeliest = Effect.fnUntraced(function* <E, R>(
  given: string,
  fits: (pointer: Pointer) => Effect.Effect<boolean, E, R>,
  scope?: Scope,
) {
  for (const tier of yield* pointersOf(given, scope)) {
    const found = yield* Effect.filter(tier, (pointer) => fits(pointer));
    if (found.length > 0) return found;
  }
  return [];
});
