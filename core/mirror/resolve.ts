import * as Effect from "effect/Effect";
import { Adapters, adapterNamed } from "../adapter/adapter.ts";
import { holdsBoard } from "../archive/boards.ts";
import {
  type KnownSite,
  knownSites,
  nameForRoot,
} from "../archive/known-sites.ts";
import { type BumpError, failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { didYouMean } from "../base/suggest.ts";
import { isUnder, pastedUrls, sameRoot } from "../config/addresses.ts";
import { Configuration } from "../config/configuration.ts";
import { boardsOf, type Site, siteEntry } from "../config/layers.ts";
import { openLink } from "../net/link.ts";
import { indirectPointer } from "../query/indirect.ts";
import { printedWatch, tidied } from "../query/pointers.ts";
import { threadAt } from "../query/records.ts";
import { sitePointers } from "../query/site-address.ts";
import { type Candidate, detect, readings } from "./detect.ts";
import type { Place, Target } from "./target.ts";

/** Where the address can mean a known site, it does, the deepest root first. */
const candidatesFor = Effect.fnUntraced(function* (
  url: URL,
  known: ReadonlyArray<KnownSite>,
  engine?: string,
) {
  const adaptersOf = (name?: string) =>
    name === undefined
      ? Effect.map(Adapters, ({ engines }) => engines)
      : Effect.all([adapterNamed(name)]);
  const homes = known
    .flatMap((site) =>
      site.addresses
        .filter((root) => isUnder(url, root))
        .map((root) => ({ site, root })),
    )
    .sort(
      (a, b) =>
        new URL(b.root).pathname.length - new URL(a.root).pathname.length,
    );
  for (const { site, root } of homes) {
    const adapters = yield* adaptersOf(engine ?? site.engine);
    const here = readings(url, adapters).filter(({ at }) =>
      sameRoot(at.root, root),
    );
    if (here.length > 0) return { site, candidates: here };
    if (!site.configured) continue;
    // A fork's own paths are unknown to its engine, but begin with the board.
    const home = { site: site.name, root, engine: undefined };
    const [{ board, thread } = {}] = sitePointers(url, home, []);
    const at = { root, board, ...(thread && { thread }) };
    return { site, candidates: adapters.map((adapter) => ({ adapter, at })) };
  }
  return {
    site: undefined,
    candidates: readings(url, yield* adaptersOf(engine)),
  };
});

const placeAt = Effect.fnUntraced(function* (
  url: URL,
  known: ReadonlyArray<KnownSite>,
  exact: boolean,
  engine?: string,
) {
  const { site, candidates } = yield* candidatesFor(url, known, engine);
  const siteFor = ({ adapter, at }: Candidate): Site => ({
    name: site?.name ?? nameForRoot(at.root, known),
    engine: adapter.name,
    // An address typed in full replaces a remembered one: sites move to HTTPS.
    addresses:
      site && (site.configured || !exact)
        ? site.addresses.toSorted(
            (a, b) => Number(isUnder(url, b)) - Number(isUnder(url, a)),
          )
        : [at.root],
  });
  const [first] = candidates;
  const certain = site
    ? (engine ?? site.engine)
    : candidates.length === 1 && exact && engine;
  const chosen =
    first && certain
      ? first
      : yield* detect(url, candidates, siteFor).pipe(
          Effect.catchAll((error) =>
            first && engine && error.reason === "not-found"
              ? Effect.succeed(first)
              : error,
          ),
        );
  const { root: _, ...at } = chosen.at;
  const place: Place = { ...at, site: siteFor(chosen) };
  return place;
});

const placeOnSite = Effect.fnUntraced(function* (
  site: KnownSite,
  rest: string,
  known: ReadonlyArray<KnownSite>,
  engine?: string,
) {
  const [root] = site.addresses;
  if (root === undefined) {
    return yield* failure(
      "config",
      `The address of ${site.name} is not known, as it was imported. Give it a "url" in sites.json.`,
    );
  }
  const board = rest.replace(/\/$/, "");
  const listed = boardsOf(siteEntry(yield* Configuration, site.name));
  const isBoard =
    Object.hasOwn(listed, board) ||
    (yield* holdsBoard({ site: site.name, board }));
  const named = engine ?? site.engine;
  if (named !== undefined && isBoard) {
    const place: Place = {
      site: {
        name: site.name,
        engine: (yield* adapterNamed(named)).name,
        addresses: site.addresses,
      },
      board,
    };
    return place;
  }
  const path =
    /^[^/?#]+$/.test(rest) && !rest.includes(".") ? `${rest}/` : rest;
  const place = yield* placeAt(
    new URL(`./${path}`, root),
    [site, ...known],
    false,
    engine,
  );
  return /^[^/?#.]+$/.test(board) && (isBoard || place.board === undefined)
    ? { site: place.site, board }
    : place;
});

/**
 * What a user means by a URL, by `site` or by `site/board`. The engine is
 * detected only if neither `engine`, sites.json nor the archive names it.
 */
export const resolvePlace = Effect.fnUntraced(function* (
  given: string,
  engine?: string,
) {
  const known = yield* knownSites;
  const [name = "", ...rest] = given.split("/");
  const site = known.find((one) => one.name === name);
  if (
    site &&
    (site.configured ||
      !/[.:]/.test(name) ||
      name.includes("~") ||
      rest.length === 1)
  ) {
    return yield* placeOnSite(site, rest.join("/"), known, engine);
  }
  const urls =
    /[.:]|^localhost$/.test(name) || given.startsWith("//")
      ? pastedUrls(given)
      : [];
  let unanswered: BumpError | undefined;
  for (const url of urls) {
    if (url.username || url.password) {
      return yield* failure(
        "usage",
        `The address of ${url.host} holds a name or password. Give them as the site's "headers" in sites.json.`,
      );
    }
    const outcome = yield* Effect.either(
      placeAt(url, known, urls.length === 1, engine),
    );
    if (outcome._tag === "Right") return outcome.right;
    if (outcome.left.reason !== "unreachable" || outcome.left.status)
      return yield* outcome.left;
    unanswered ??= outcome.left;
  }
  const names = known.map((one) => one.name);
  return yield* unanswered ??
    failure(
      "usage",
      `"${excerpt(given)}" is neither a web address nor a site in sites.json.${didYouMean(name, names)}`,
    );
});

/**
 * `resolvePlace`, for a text that may also name what the archive knows by a
 * viewer link, as `/b/` or as `site/board/number`.
 */
export const resolveSource = Effect.fnUntraced(function* (
  given: string,
  engine?: string,
) {
  const text = tidied(given);
  const pointer = yield* indirectPointer(given);
  if (pointer === undefined) return yield* resolvePlace(text, engine);
  const { site, board, number = "", search } = pointer;
  const isWatch = printedWatch.test(text);
  // After a site's name may stand any path of its engine's.
  if (text.startsWith(`${site}/`) && !/^c?\d+$/.test(number) && !isWatch)
    return yield* resolvePlace(text, engine);
  if (pointer.unknown || (search && !isWatch)) {
    return yield* failure(
      "usage",
      `${excerpt(given)} is no thread or board. Give the address of one on ${site}.`,
    );
  }
  const thread = yield* threadAt(pointer);
  // Without the slash, an imported site's name would be looked up as a host.
  const place = yield* resolvePlace(`${site}/${board ?? ""}`, engine);
  return { ...place, ...(thread && { thread }), ...(isWatch && { search }) };
});

/** A place's one target, or for a whole site one for each of its boards. */
export const targetsAt = Effect.fnUntraced(function* (
  place: Place,
  configuredOnly = false,
) {
  const { site, board } = place;
  if (board !== undefined) return [{ ...place, board }] as Target[];
  const { adapter, client } = yield* openLink(site);
  const configured = Object.keys(
    boardsOf(siteEntry(yield* Configuration, site.name)),
  );
  const list =
    configuredOnly && configured.length > 0
      ? undefined
      : adapter.importer.boards;
  const listed = list ? (yield* list(client)).map(({ id }) => id) : [];
  const boards = [...new Set([...configured, ...listed])];
  if (boards.length === 0) {
    return yield* failure(
      "usage",
      `${site.name} does not list its boards. Give a board's address, or list them as the site's "boards" in sites.json.`,
    );
  }
  // A booru's own address means all of it; its name, the searches already saved.
  const fed = configuredOnly ? undefined : adapter.importer.feed?.board.id;
  return boards.map(
    (id): Target => ({
      site,
      board: id,
      ...((id === fed || adapter.importer.search) && { search: place.search }),
    }),
  );
});
