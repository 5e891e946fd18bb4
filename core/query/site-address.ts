import type { Adapter } from "../adapter/adapter.ts";
import type { Location } from "../adapter/importer.ts";
import { isUnder, sameRoot } from "../config/addresses.ts";
import { decoded, type Pointer } from "./pointer.ts";

/** One root of a site, with the engine that it runs, if that is known. */
export interface Home {
  readonly site: string;
  readonly root: string;
  readonly engine: Adapter | undefined;
}

const pageEnding = /\.(?:s?html?|json|js|php|pl|cgi)$/i;

/** By its last part, which has an ending that no page has, or a hash. */
export const mayBeFile = ({ pathname }: URL): boolean =>
  /\.[a-z][a-z0-9]{1,4}$|\.3gp$|[0-9a-f]{32}[^/]*$/i.test(pathname) &&
  !pageEnding.test(pathname);

/** `#123`, `#q123`, `#comment_123` and `?post_id=123` name a post. */
const postIn = (url: URL): string | undefined => {
  const [, prefix, number] =
    /^#([a-z_-]*)(\d+(?:_\d+)?)$/i.exec(url.hash) ?? [];
  // Comments are numbered apart from the images that they stand under.
  if (prefix?.startsWith("comment")) return `c${number}`;
  return number ?? url.searchParams.get("post_id")?.match(/^\d+$/)?.[0];
};

const inThread = (url: URL, thread: string) => {
  const last = /\/post\/(\d+)\/?$/.exec(url.pathname)?.[1];
  const post = postIn(url) ?? (last === thread ? undefined : last);
  // A range of posts, or a `#` that a mail program has escaped.
  const isPart = /\/\d+\/[\d,-]+$|%23/.test(url.pathname);
  return { thread, post, partial: !post && (url.hash !== "" || isPart) };
};

/** A fork's threads lie in a folder of its own choice, below their board. */
const forkThread =
  /^(?!(?:page|catalog|archive|gallery|ghost|pool)\/)[\w.-]+\/(\d+)(?:[-+%][^/.]*)?(?:\.s?html?|\.json|\.php|\/[^/]*)?$/;
const wholeBoard = /^(?:(?:index|catalog)(?:\.html)?)?\/?$/;
const listPage = /^(?:(?:page\/)?\d+|index|catalog|archive|threads)\b[\w./]*$/;

/** What a path below a board's folder is, on any imageboard. */
const belowBoard = (url: URL, path: string) => {
  if (mayBeFile(url)) return undefined;
  const thread = forkThread.exec(path)?.[1];
  if (thread) return { ...inThread(url, thread), guessed: true };
  const isList = listPage.test(path);
  const post = postIn(url);
  if (post && (isList || wholeBoard.test(path))) return { post };
  const number = /^(?:\d+\/?$|\d{3,}\.html$)/.exec(path)?.[0].match(/\d+/)?.[0];
  if (number) return { number, orPage: number.length < 3, guessed: true };
  if (wholeBoard.test(path)) return { partial: url.search + url.hash !== "" };
  return isList ? { partial: true } : undefined;
};

/** What an address can mean on a site, the likeliest first. */
export const sitePointers = (
  url: URL,
  { site, root, engine }: Home,
  engines: ReadonlyArray<Adapter>,
): Pointer[] => {
  const readings = (adapters: ReadonlyArray<Adapter>): Location[] =>
    adapters
      .flatMap(({ importer }) => importer.locate(url))
      .filter((at) => sameRoot(at.root, root));
  const own = readings(engine ? [engine] : engines);
  const isBelow = isUnder(url, root);
  if (!isBelow && own.length === 0) return [];
  const path = url.pathname
    .replace(/\/+/g, "/")
    .slice(isBelow ? new URL(root).pathname.length : 1);
  const [first = "", ...rest] = path.split("/");
  const folder = first === "" ? undefined : decoded(first);
  // A booru's own engine knows its pages, and `pool/1` below one is no thread.
  const page =
    engine?.importer.feed && rest[1]
      ? undefined
      : belowBoard(url, rest.join("/"));
  // A site that has changed its engine is still known by the old addresses.
  const pages = mayBeFile(url) ? [] : [...own, ...readings(engines)];
  const threads = pages.flatMap(({ board, thread }) =>
    board && thread ? { site, board, ...inThread(url, thread) } : [],
  );
  const boards = (mayBeFile(url) ? [] : own).flatMap(({ board, search }) =>
    board === undefined
      ? []
      : {
          site,
          board,
          search,
          ...((board === folder && page) || { partial: true }),
        },
  );
  const isHome = /^(?:index\.\w+)?$/.test(path);
  const all: Pointer[] = [
    ...threads,
    ...(isHome && !boards.some(({ search }) => search) ? [{ site }] : []),
    ...boards,
    ...(folder && !isHome
      ? [{ site, board: folder, ...(page ?? { unknown: true }) }]
      : []),
  ];
  // One for each board, or a thread's address could be taken for all of it.
  return all.filter(
    ({ board }, at) => all.findIndex((one) => one.board === board) === at,
  );
};
