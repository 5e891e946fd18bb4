import { isUnder, type SiteClient } from "../../../core/index.ts";
import type { FieldNames } from "./wire.ts";

/** Where a thread's JSON came from. */
export interface Source {
  readonly board: string;
  /** The number that was asked for, should the opening post not give it. */
  readonly thread?: string;
  /** The site's roots, so that its own files get relative addresses. */
  readonly addresses?: ReadonlyArray<string>;
  readonly mediaUrl?: string;
  readonly paths?: Readonly<Record<string, string>>;
  readonly fields?: FieldNames;
}

export const sourceOf = (
  { site, settings: { mediaUrl, paths, fields } }: SiteClient,
  board: string,
  thread: string,
): Source => ({
  board,
  thread,
  addresses: site.addresses,
  mediaUrl,
  paths,
  fields,
});

/** A link in the page at `from`, relative to the site's root if it lies below it. */
export const siteRelative = (
  address: string,
  { addresses = [] }: Source,
  from = "",
): string => {
  for (const root of addresses.length > 0 ? addresses : ["http://site/"]) {
    const url = URL.parse(address, root + from);
    if (url === null) break;
    if (!isUnder(url, root)) continue;
    const path = url.pathname.slice(new URL(root).pathname.length) + url.search;
    // Without the dot, it would be read as a scheme or a host.
    return /^(?:\/|[^/]*:)/.test(path) ? `./${path}` : path;
  }
  return address;
};
