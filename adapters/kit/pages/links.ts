import * as Effect from "effect/Effect";
import type {
  Location,
  rootBoard as named,
  SiteClient,
} from "../../../core/index.ts";

/** Held to core's by its type, since every command loads this file and need not load the entry. */
export const rootBoard: typeof named = "_";

import { decodedSegment } from "../imageboard/locate.ts";

/** Below the site's root. */
export const folderOf = (board: string): string =>
  board === rootBoard ? "" : `${encodeURIComponent(board)}/`;

/**
 * A link's path and query below a board's folder. Its host does not count, as
 * some engines write one of a site's several names into every link.
 */
export const pathBelow = (url: URL | null, folder: URL): string | undefined =>
  url?.pathname.startsWith(folder.pathname)
    ? url.pathname.slice(folder.pathname.length) + url.search
    : undefined;

const inFolder =
  /^(?!page\/)\w[\w.-]*\/(\d{1,20})(?:[-+%][^/.?]*)?(?:\.s?html?|\.php|\/[^/.?]*)?(?:\?.*)?$/;
const inQuery = /^[\w.-]*\?(?:[^&]*&){0,5}(?:res|thread)=(\d{1,20})(?![^&.])/;
const action = /[?&](?:mode|task)=/;

/** The thread that a path below its board shows. */
export const threadAt = (path: string): string | undefined =>
  action.test(path)
    ? undefined
    : (inFolder.exec(path) ?? inQuery.exec(path))?.[1];

/** Whether it shows only some posts, such as the last fifty. */
export const isExcerpt = (path: string): boolean =>
  /^last\/|(?:\+|%2B)50\b|\/\d+-100\.|\d\/(?:l\d+|[\d,-]+)$|[?&]recent/.test(
    path,
  );

/** A thread's own address, and not that of one of its pages. */
export const unpaged = (path: string): string =>
  path.replace(/&page(?:_num)?=\w+/, "");

/** The number of the index page at a path below its board. */
export const pageNumberAt = (path: string): number | undefined => {
  const digits =
    /^(?:(?:page[/_-]?)?(\d{1,4})(?:\.s?html?)?|[\w.-]*\?page(?:_num)?=(\d{1,4}))$/.exec(
      path,
    );
  return digits ? Number(digits[1] ?? digits[2]) : undefined;
};

/** A thread's path with `{thread}` for its number, and without a slug. */
export const templateOf = (path: string, id: string): string =>
  unpaged(path).replace(
    new RegExp(`(?<=[/=])${id}(?:-[^/.?]*|(?!\\d))`),
    "{thread}",
  );

export const templateKey = (board: string) => `thread page ${board}`;

/** A board's thread template, by the site's setting or else by the links of its index. */
export const knownTemplate = (
  { settings, recall }: Pick<SiteClient, "settings" | "recall">,
  board: string,
) => {
  const set = settings.pageLayout?.thread;
  return set === undefined ? recall(templateKey(board)) : Effect.succeed(set);
};

const threadFolder = /^(?:res|thread|[\w-]+\.(?:pl|cgi))$/;

/** What an address can mean on an engine whose sites name their pages freely. */
export const locatePage = ({ origin, pathname, search }: URL): Location[] => {
  const segments = pathname.replace(/\/+/g, "/").split("/").slice(1);
  const inner = segments.findLastIndex(
    (name, at) => threadFolder.test(name) && /^\d/.test(segments[at + 1] ?? ""),
  );
  const isFile = segments.at(-1) === "" || segments.at(-1)?.includes(".");
  const depth = inner >= 0 ? inner : segments.length - Number(isFile);
  const rootAt = (end: number) =>
    [origin, ...segments.slice(0, end), ""].join("/");
  const path = segments.slice(depth).join("/") + search;
  const thread = threadAt(path);
  const within = { ...(thread && { thread }), ...(path && { page: path }) };
  // A folder alone may be a whole site.
  const asRoot = {
    root: rootAt(depth),
    ...((thread || /^(?!index\.)./.test(path)) && { board: rootBoard }),
    ...within,
  };
  const name = segments[depth - 1];
  return name === undefined
    ? [asRoot]
    : [
        { root: rootAt(depth - 1), board: decodedSegment(name), ...within },
        asRoot,
      ];
};
