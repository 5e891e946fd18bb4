import * as Effect from "effect/Effect";
import { boardBlock, isBlocked } from "../archive/blocks.ts";
import { rememberBoard, rememberSite } from "../archive/boards.ts";
import {
  type KnownSite,
  knownSites,
  nameForRoot,
} from "../archive/known-sites.ts";
import { commit } from "../archive/table.ts";
import { boardKey, boards, copiedFrom, sites } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { inform } from "../base/reporter.ts";
import { shellWord } from "../base/shell.ts";
import { pastedUrls, sameRoot } from "../config/addresses.ts";
import {
  type BoardInfo,
  type BoardRef,
  boardName,
  type SiteRecord,
} from "../model/board.ts";
import { forbidden } from "../net/guard.ts";
import { meaningsOf } from "../query/resolve.ts";

/** The names that the user gives to what is imported. */
export interface Renaming {
  readonly site?: string;
  readonly board?: string;
}

const rootOf = ({ url }: SiteRecord): URL | undefined =>
  url !== null && /^https?:\/\/[^@?#]+\/$/.test(url) && URL.canParse(url)
    ? new URL(url)
    : undefined;

/**
 * A mirror trusts a site's own address wherever it leads. So a copy's word for
 * it is taken only if it is the public host that the user would type as its name.
 */
const speaksForItself = (name: string, root: URL): boolean =>
  name.split("~")[0] === root.host &&
  root.hostname.includes(".") &&
  forbidden(root) === undefined;

const isAt = (site: KnownSite, root: URL): boolean =>
  site.addresses.some((address) => sameRoot(address, root.href));

/** `--site` and `--board` may also be addresses, or names as bump prints them. */
const readRenaming = Effect.fnUntraced(function* ({ site, board }: Renaming) {
  const [home] = site?.includes("/") ? yield* meaningsOf(site) : [];
  const [url] =
    site && !home && /^https?:|\/$/.test(site) ? pastedUrls(site) : [];
  const isRoot = url?.pathname.endsWith("/") && url.search === "";
  const named =
    home?.kind === "site"
      ? home.site
      : url && isRoot
        ? nameForRoot(url.href, yield* knownSites)
        : site;
  const id = board?.replace(/^\/([^/]+)\/?$|^([^/]+)\/$/, "$1$2");
  const [found] = id?.includes("/") ? yield* meaningsOf(id) : [];
  if (found === undefined) return { site: named, board: id };
  if (found.kind === "board" && (named ?? found.ref.site) === found.ref.site)
    return found.ref;
  return yield* failure(
    "usage",
    `--board takes a board${named ? ` of ${named}` : ""}, and "${excerpt(id ?? "")}" is the ${found.kind} ${found.name}.`,
  );
});

/** The board that a copy goes into. Nothing is written. */
export const chooseBoard = Effect.fnUntraced(function* (
  from: SiteRecord,
  board: string,
  given: Renaming,
) {
  const renaming = yield* readRenaming(given);
  const known = yield* knownSites;
  const root = rootOf(from);
  const namesake = known.find(({ name }) => name === from.name);
  const same =
    root && [namesake, ...known].find((site) => site && isAt(site, root));
  const site = renaming.site ?? same?.name ?? from.name;
  if (!/^[^/\p{Cc}]{1,1024}$/u.test(site)) {
    return yield* failure(
      "usage",
      `"${excerpt(site)}" cannot be a site's name. Give it another with --site.`,
    );
  }
  if (!renaming.site && root && !same && namesake?.addresses[0]) {
    return yield* failure(
      "usage",
      `it is a copy of ${excerpt(root.href)}, but your site ${site} is ${namesake.addresses[0]}. Give --site ${shellWord(site)} if they are one site, or --site with a new name if not.`,
    );
  }
  const ref = { site, board: renaming.board ?? board };
  if (!/^\P{Cc}{1,1024}$/u.test(ref.board)) {
    return yield* failure(
      "usage",
      `"${excerpt(ref.board)}" cannot be a board's name. Give it another with --board.`,
    );
  }
  if (yield* isBlocked([boardBlock(ref)])) {
    return yield* failure(
      "refused",
      `${excerpt(boardName(ref))} was purged from this archive, so nothing was imported.`,
    );
  }
  return ref;
});

/** Makes the board, if need be. What the archive knows of it and its site stands. */
export const openBoard = Effect.fnUntraced(function* (
  ref: BoardRef,
  from: SiteRecord,
  info: BoardInfo,
) {
  const held = yield* sites.get([ref.site]);
  const known = (yield* knownSites).find(({ name }) => name === ref.site);
  const root = rootOf(from);
  const url =
    held?.url ??
    known?.addresses[0] ??
    (root && speaksForItself(ref.site, root) ? root.href : null);
  if (held === undefined && root && url === null) {
    yield* inform(
      `The copy gives ${excerpt(root.href)} as the address of ${excerpt(ref.site)}. To mirror it from there, make that the site's "url" in sites.json.`,
    );
  }
  const engine = held?.engine || known?.engine || from.engine;
  yield* rememberSite({ name: ref.site, engine, url });
  if (root && root.href !== url) {
    const copy = { site: ref.site, root: root.href };
    yield* commit([copiedFrom.put([copy.site, copy.root], copy)]);
  }
  const board = yield* boards.get(boardKey(ref));
  yield* rememberBoard(ref.site, { ...info, ...board, id: ref.board });
});
