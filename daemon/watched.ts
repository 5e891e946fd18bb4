import type { Config } from "../core/config/configuration.ts";
import { boardsOf, layerSettings, siteEntry } from "../core/config/layers.ts";

/** One thing that the daemon checks. With no board: a site's list of boards. */
export interface Watch {
  readonly site: string;
  readonly board?: string;
  readonly search?: string;
  readonly thread?: string;
}

export const watchName = ({ site, board, search, thread }: Watch): string =>
  [
    board === undefined ? site : `${site}/${board}`,
    ...(thread === undefined ? [] : [`thread ${thread}`]),
    ...(search === undefined ? [] : [`search "${search}"`]),
  ].join(" ");

/** A site's or board's settings as far as sites.json alone decides them. */
export const writtenSettings = (config: Config, { site, board }: Watch) => {
  const engine = siteEntry(config, site)?.engine ?? "";
  return layerSettings(config, { name: site, engine }, {}, board);
};

/** The board's own entry, if it has one. */
export const ownSettings = (config: Config, site: string, board: string) => {
  const boards = boardsOf(siteEntry(config, site));
  return Object.hasOwn(boards, board) ? boards[board] : undefined;
};

/** Whether the site's own list says which boards are watched. */
export const watchesAll = (config: Config, site: string) => {
  const { watch } = writtenSettings(config, { site });
  const named = Object.keys(boardsOf(siteEntry(config, site)));
  return watch === "all" || (watch === true && named.length === 0);
};

export const watchesOfBoard = (
  config: Config,
  site: string,
  board: string,
): Watch[] => {
  const { watch, watchSearches, watchThreads } =
    ownSettings(config, site, board) ?? {};
  const at = { site, board };
  const searches = [...new Set(watchSearches)].map((search) => ({
    ...at,
    search,
  }));
  const threads = [...new Set(watchThreads)].map((thread) => ({
    ...at,
    thread,
  }));
  // A site's "watch" must not turn one search into a crawl of a whole booru.
  const whole =
    searches.length + threads.length > 0
      ? watch
      : writtenSettings(config, at).watch;
  return [...(whole ? [at] : threads), ...searches];
};

/** What sites.json has the daemon keep fresh. */
export const watchedIn = (config: Config): Watch[] =>
  Object.entries(config.data.sites ?? {}).flatMap(([site, entry]) => [
    ...(watchesAll(config, site) ? [{ site }] : []),
    ...Object.keys(boardsOf(entry)).flatMap((board) =>
      watchesOfBoard(config, site, board),
    ),
  ]);
