import { parse } from "jsonc-parser";
import type { Config } from "../../core/config/configuration.ts";
import {
  listToMap,
  type Path,
  removeIfEmpty,
  removeValue,
  setValue,
} from "../../core/config/edit.ts";
import { watchFields } from "../../core/config/fields/daemon.ts";
import { netFields } from "../../core/config/fields/net.ts";
import { boardsOf, siteEntry } from "../../core/config/layers.ts";
import type { Settings } from "../../core/config/schema.ts";
import type { Place } from "../../core/mirror/target.ts";
import {
  ownSettings,
  type Watch,
  watchedIn,
  watchesAll,
  writtenSettings,
} from "../watched.ts";

/** The text has been checked, and each edit keeps it valid. */
export const configIn = (text: string): Config => ({
  file: "",
  flags: {},
  data: parse(text, [], { allowTrailingComma: true }) ?? {},
});

const boardsPath = (site: string): Path => ["sites", site, "boards"];

const partOf = ({ search, thread }: Pick<Watch, "search" | "thread">) => {
  if (thread !== undefined) return ["watchThreads", thread] as const;
  return search ? (["watchSearches", search] as const) : undefined;
};

/** Whether the site's watch, or the board's own, takes in the whole board. */
const isWhole = (text: string, site: string, board: string): boolean => {
  const config = configIn(text);
  return ownSettings(config, site, board) === undefined
    ? watchesAll(config, site)
    : watchedIn(config).some(
        (one) => one.site === site && one.board === board && !partOf(one),
      );
};

/** Makes room for a board's settings, and narrows no watch of its site. */
const openBoards = (text: string, site: string): string => {
  const opened = listToMap(text, boardsPath(site));
  const config = configIn(text);
  const implied = writtenSettings(config, { site }).watch === true;
  return implied && watchesAll(config, site)
    ? setValue(opened, ["sites", site, "watch"], "all")
    : opened;
};

/** How to reach a host is the site's affair, unless the board has its own say. */
const withSettings = (text: string, watch: Watch, settings: Settings) => {
  const { site, board } = watch;
  const own = board && ownSettings(configIn(text), site, board);
  return Object.entries(settings).reduce((done, [key, value]) => {
    const ofSite = !board || (key in netFields && !(own && key in own));
    const path = ofSite ? ["sites", site] : [...boardsPath(site), board];
    return setValue(done, [...path, key], value);
  }, text);
};

/** `named` is set if the user gave the site by its name, which means its listed boards. */
export const addWatch = (
  before: string,
  place: Place,
  settings: Settings,
  named = false,
): string => {
  const { name: site, engine, addresses } = place.site;
  const { board } = place;
  const entry = siteEntry(configIn(before), site);
  let text = before;
  const set = (path: Path, value: unknown) => {
    text = setValue(text, ["sites", site, ...path], value);
  };
  if (entry === undefined) {
    const boards = board === undefined ? {} : { boards: { [board]: {} } };
    set([], { url: addresses[0], engine, ...boards });
  } else if (entry.engine === undefined) set(["engine"], engine);
  if (board === undefined) {
    const listed = named && Object.keys(boardsOf(entry)).length > 0;
    set(["watch"], listed && entry?.watch !== "all" ? true : "all");
    return withSettings(text, { site }, settings);
  }
  const wasWhole = entry !== undefined && isWhole(text, site, board);
  text = openBoards(text, site);
  const part = partOf(place);
  if (part === undefined || wasWhole) set(["boards", board, "watch"], true);
  if (part !== undefined) {
    const [key, value] = part;
    const held = ownSettings(configIn(text), site, board)?.[key] ?? [];
    if (!held.includes(value)) set(["boards", board, key, held.length], value);
  }
  return withSettings(text, { site, board }, settings);
};

const withoutWatchFields = (text: string, path: Path): string =>
  Object.keys(watchFields).reduce(
    (done, key) => removeValue(done, [...path, key]),
    text,
  );

/** Takes away entries that are left empty, unless that would watch something. */
const tidy = (text: string, site: string, board: string): string => {
  const tidied = removeIfEmpty(
    removeIfEmpty(text, [...boardsPath(site), board]),
    boardsPath(site),
  );
  return isWhole(tidied, site, board) ? text : tidied;
};

const removeSite = (before: string, site: string): string => {
  const boards = Object.keys(boardsOf(siteEntry(configIn(before), site)));
  const text = boards.reduce(
    (done, board) => withoutWatchFields(done, [...boardsPath(site), board]),
    withoutWatchFields(before, ["sites", site]),
  );
  return watchedIn(configIn(text)).some((one) => one.site === site)
    ? setValue(text, ["sites", site, "watch"], false)
    : text;
};

/** Whether `removeWatch` has anything to remove. */
export const isWatched = (text: string, watch: Watch): boolean => {
  const { site, board } = watch;
  const config = configIn(text);
  const part = partOf(watch);
  if (board !== undefined && part !== undefined)
    return (ownSettings(config, site, board)?.[part[0]] ?? []).includes(
      part[1],
    );
  return (
    (board !== undefined && isWhole(text, site, board)) ||
    watchedIn(config).some(
      (one) => one.site === site && (board ?? one.board) === one.board,
    )
  );
};

/** Settings that are not about watching stay: other commands use them. */
export const removeWatch = (before: string, watch: Watch): string => {
  const { site, board } = watch;
  if (board === undefined) return removeSite(before, site);
  const path = [...boardsPath(site), board];
  const part = partOf(watch);
  let text = openBoards(before, site);
  if (part !== undefined) {
    const [key, value] = part;
    const held = ownSettings(configIn(text), site, board)?.[key] ?? [];
    text = held.reduceRight(
      (done, one, at) =>
        one === value ? removeValue(done, [...path, key, at]) : done,
      text,
    );
    text = removeIfEmpty(text, [...path, key]);
    const own = ownSettings(configIn(text), site, board);
    const rest = [...(own?.watchSearches ?? []), ...(own?.watchThreads ?? [])];
    if (own?.watch || rest.length > 0) return text;
  }
  text = withoutWatchFields(text, path);
  return isWhole(text, site, board)
    ? setValue(text, [...path, "watch"], false)
    : tidy(text, site, board);
};
