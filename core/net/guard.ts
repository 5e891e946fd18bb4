import { lookup } from "node:dns";
import type { LookupFunction } from "node:net";
import ipaddr from "ipaddr.js";
import { type BumpError, failure } from "../base/error.ts";

const isPublic = (address: string): boolean =>
  ipaddr.process(address).range() === "unicast";

const refusal = (host: string): BumpError =>
  failure(
    "refused",
    `The site leads to ${host}, which is on this machine or a private network. If that is intended, add it to the site's "allowHosts" in sites.json.`,
  );

/** Why an address that a site gave may not be asked, as far as its text shows. */
export const forbidden = (url: URL): BumpError | undefined => {
  const name = url.hostname.replace(/^\[|\]$|\.$/g, "");
  const local = ipaddr.isValid(name)
    ? !isPublic(name)
    : /(^|\.)localhost$/.test(name);
  return local ? refusal(url.host) : undefined;
};

/** Checks the very addresses that are dialled, so a name cannot change between. */
export const guardedLookup: LookupFunction = (name, options, done) =>
  lookup(name, options, (error, found, family) => {
    if (error) return done(error, found, family);
    const all = typeof found === "string" ? [{ address: found }] : found;
    const safe = all.every(({ address }) => isPublic(address));
    done(safe ? null : refusal(name), found, family);
  });
