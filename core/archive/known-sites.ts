import * as Effect from "effect/Effect";
import { addressesOf } from "../config/addresses.ts";
import { Configuration } from "../config/configuration.ts";
import { siteEntry } from "../config/layers.ts";
import { sites } from "./tables.ts";

/** A site in sites.json, or one that the archive remembers. */
export interface KnownSite {
  readonly name: string;
  /** Undefined until it has been detected. */
  readonly engine: string | undefined;
  readonly addresses: ReadonlyArray<string>;
  readonly configured: boolean;
}

/** Those in sites.json first. */
export const knownSites = Effect.gen(function* () {
  const config = yield* Configuration;
  const held = new Map(
    (yield* sites.list([])).map((site) => [site.name, site]),
  );
  const names = new Set([
    ...Object.keys(config.data.sites ?? {}),
    ...held.keys(),
  ]);
  return [...names].map((name): KnownSite => {
    const entry = siteEntry(config, name);
    return {
      name,
      // A repair leaves it empty if the site's record was lost.
      engine: entry?.engine ?? (held.get(name)?.engine || undefined),
      // One record with a spoilt address must not stop the look-up of others.
      addresses: addressesOf(config, name, held.get(name)?.url).filter(
        (root) => /^https?:/.test(root) && URL.canParse(root),
      ),
      configured: entry !== undefined,
    };
  });
});

/** A new site is named by its host, and a second one on that host by its folder too. */
export const nameForRoot = (
  root: string,
  known: ReadonlyArray<KnownSite>,
): string => {
  const { host, pathname } = new URL(root);
  const taken = known.some(
    (site) => site.name === host && site.addresses.length > 0,
  );
  return taken
    ? `${host}~${pathname.split("/").filter(Boolean).join("~")}`
    : host;
};
