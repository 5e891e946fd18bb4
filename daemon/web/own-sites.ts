import { isIP } from "node:net";
import * as Effect from "effect/Effect";
import { failure } from "../../core/base/error.ts";
import { excerpt } from "../../core/base/printable.ts";
import { didYouMean } from "../../core/base/suggest.ts";
import { type Addressed, addressedSites } from "../../core/query/pointers.ts";
import { siteOf } from "../../core/query/records.ts";
import { meaningsOf } from "../../core/query/resolve.ts";
import { hostOf, isLoopback } from "./hosts.ts";

const bare = (host: string): string => hostOf(host).replace(/^www\./, "");

/** Those of its pages, files and API. */
export const hostNamesOf = ({ own, other }: Addressed): string[] =>
  [...own, ...other]
    .map((root) => bare(new URL(root).host))
    .filter((host) => !isIP(host) && !isLoopback(host))
    .flatMap((host) => [host, `www.${host}`]);

/** The site that `--site` names. It need not have been mirrored yet. */
export const chosenSite = Effect.fnUntraced(function* (given: string) {
  const sites = yield* addressedSites;
  const meant = [given, ...(yield* meaningsOf(given)).map(siteOf)];
  const [site] = meant.flatMap((one) =>
    sites.filter(({ name }) => name === one),
  );
  const names = sites.map(({ name }) => name);
  return (
    site ??
    (yield* failure(
      "usage",
      `The viewer cannot answer the old addresses of "${excerpt(given)}", which is no site in the archive or in sites.json.${didYouMean(given, names)} "bump status" lists what it holds.`,
    ))
  );
});

/** The sites whose old addresses a request may mean: those of its host name, or else the chosen one. */
export const sitesAt = Effect.fnUntraced(function* (
  host: string,
  chosen: string | undefined,
) {
  if (chosen === undefined && isLoopback(host)) return [];
  const sites = yield* addressedSites;
  const named = sites.filter((site) => hostNamesOf(site).includes(bare(host)));
  return named.length > 0 ? named : sites.filter(({ name }) => name === chosen);
});
