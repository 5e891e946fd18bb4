import { version } from "../base/version.ts";
import type { Configuration } from "./configuration.ts";
import { layerRates, type Rates } from "./rate.ts";
import type { Settings, SiteEntry } from "./schema.ts";

const builtInSettings = {
  concurrency: 4,
  timeout: "30s",
  retries: 3,
  userAgent: `bump/${version} (imageboard archiver)`,
  maxReplySize: "64MB",
  maxFileSize: "8GB",
  recheck: "1d",
  maxRecheck: "60d",
  media: true,
} satisfies Settings;

/** Settings after layering, when those with a built-in value are certain. */
export type LayeredSettings = Omit<Settings, "rate"> &
  Required<Pick<Settings, keyof typeof builtInSettings>> &
  Rates;

/** A site as bump talks to it. */
export interface Site {
  readonly name: string;
  readonly engine: string;
  /** Its roots, each ending in a slash, in the order to try them. */
  readonly addresses: ReadonlyArray<string>;
}

export const asRoot = (address: string): string =>
  new URL(address.endsWith("/") ? address : `${address}/`).href;

const own = <A>(
  map: Readonly<Record<string, A>> | undefined,
  key: string | undefined,
): A | undefined =>
  map && key !== undefined && Object.hasOwn(map, key) ? map[key] : undefined;

export const siteEntry = (
  config: Configuration["Type"],
  name: string,
): SiteEntry | undefined => own(config.data.sites, name);

/** A site's boards with their settings, whichever way they were written. */
export const boardsOf = (
  entry: SiteEntry | undefined,
): Readonly<Record<string, Settings>> =>
  Array.isArray(entry?.boards)
    ? Object.fromEntries(entry.boards.map((board) => [board, {}]))
    : ((entry?.boards as Record<string, Settings> | undefined) ?? {});

/** Maps that a later layer adds to, where it replaces any other value. */
const maps = [
  "headers",
  "mediaHeaders",
  "cookies",
  "paths",
  "fields",
  "pageLayout",
  "tagMap",
  "namespaceMap",
  "ratingMap",
];

const overlay = <A extends Settings>(below: A, above: Settings = {}): A => {
  const merged: Record<string, unknown> = { ...below };
  for (const [key, value] of Object.entries(above)) {
    if (value === undefined) continue;
    merged[key] = maps.includes(key)
      ? Object.assign({}, merged[key], value)
      : value;
  }
  return merged as A;
};

/**
 * The layers, weakest first: built in, `defaults`, what the adapter asks for
 * its engine, `engines`, the site, the board, the flags.
 */
export const layerSettings = (
  config: Configuration["Type"],
  site: Pick<Site, "name" | "engine">,
  engineDefaults: Settings,
  board?: string,
): LayeredSettings => {
  const entry = siteEntry(config, site.name);
  const { url, engine, addresses, boards, ...ofSite } = entry ?? {};
  const { defaults } = config.data;
  const above: Array<Settings | undefined> = [
    own(config.data.engines, site.engine),
    ofSite,
    own(boardsOf(entry), board),
    config.flags,
  ];
  // Who gives an interval means it for every thread.
  const maxRecheck = [defaults, ...above].findLast(
    (one) => one?.recheck !== undefined,
  )?.recheck;
  const layers = [{ maxRecheck }, defaults, engineDefaults, ...above];
  const rates = above.map((layer) => layer?.rate);
  return {
    ...layers.reduce<typeof builtInSettings>(overlay, builtInSettings),
    ...layerRates(defaults?.rate, engineDefaults.rate, rates),
  };
};
