import { excerpt } from "../base/printable.ts";
import { count } from "../base/units.ts";
import type { FileCookie } from "./cookies-file.ts";

const isFor = (cookie: FileCookie, url: URL): boolean =>
  url.hostname === cookie.domain ||
  url.host === cookie.domain ||
  (cookie.subdomains && url.hostname.endsWith(`.${cookie.domain}`));

const hasExpired = ({ expires }: FileCookie, now: number): boolean =>
  expires !== 0 && expires * 1000 <= now;

export const cookieApplies = (
  cookie: FileCookie,
  url: URL,
  now: number,
): boolean =>
  isFor(cookie, url) &&
  `${url.pathname}/`.startsWith(cookie.path.replace(/\/?$/, "/")) &&
  (!cookie.secure || url.protocol === "https:") &&
  !hasExpired(cookie, now);

/** Why a file's cookies will not reach a site, if some or all will not. */
export const unsentCookies = (
  jar: ReadonlyArray<FileCookie>,
  homes: ReadonlyArray<URL>,
  now: number,
): string | undefined => {
  const host = homes[0]?.host;
  const own = jar.filter((one) => homes.some((home) => isFor(one, home)));
  if (own.length === 0)
    return `it has no cookie for ${host}. Export them while that site is open.`;
  const fresh = own.filter((one) => !hasExpired(one, now));
  const expired = own
    .map(({ name }) => name)
    .filter((name) => !fresh.some((one) => one.name === name));
  if (expired.length > 0)
    return `${count(expired.length, "cookie")} for ${host} expired, and will not be sent (${excerpt(expired.join(", "))}). Open the site in the browser, and export them again.`;
  const isPlain = homes.every(({ protocol }) => protocol === "http:");
  return isPlain && fresh.every(({ secure }) => secure)
    ? `its cookies for ${host} are for HTTPS only, and will not be sent. Give the site's address with https://.`
    : undefined;
};

/** A header is bytes, and a browser keeps and sends a cookie's as UTF-8. */
export const asHeaderBytes = (text: string): string =>
  Buffer.from(text).toString("latin1");

/** Applies a reply's `Set-Cookie` lines to a session. */
export const keepCookies = (
  session: Map<string, string>,
  lines: string | string[] | undefined,
): void => {
  for (const line of [lines ?? []].flat()) {
    const [, name, value] = /^([^=;]+)=([^;]*)/.exec(line) ?? [];
    if (name === undefined) continue;
    const expires = Date.parse(/; *expires=([^;]*)/i.exec(line)?.[1] ?? "");
    const ended = /; *max-age=(0|-)/i.test(line) || expires < Date.now();
    if (value && !ended) session.set(name.trim(), value);
    else session.delete(name.trim());
  }
};
