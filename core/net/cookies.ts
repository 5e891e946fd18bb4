import { failure } from "../base/error.ts";
import { textFileReader } from "../config/text-file.ts";

// Not tough-cookie: it reads no cookies.txt, which is most of the work here.

export interface FileCookie {
  readonly domain: string;
  readonly subdomains: boolean;
  readonly path: string;
  readonly secure: boolean;
  /** Unix seconds; 0 for a session cookie. */
  readonly expires: number;
  readonly name: string;
  readonly value: string;
}

const parseLine = (line: string): FileCookie | undefined => {
  // An editor may have turned the tabs into spaces.
  const parts = line.split(line.includes("\t") ? "\t" : / +/);
  const [domain, subdomains = "", path = "", secure = "", expires, name] =
    parts;
  const flags = [subdomains, secure].map((flag) => flag.toUpperCase());
  if (!domain || name === undefined) return undefined;
  if (!flags.every((flag) => flag === "TRUE" || flag === "FALSE")) return;
  return {
    domain: domain.replace(/^\./, "").toLowerCase(),
    subdomains: flags[0] === "TRUE",
    path,
    secure: flags[1] === "TRUE",
    expires: Number(expires) || 0,
    name,
    value: parts.slice(6).join(" "),
  };
};

/** Reads a Netscape cookies.txt, or throws at its first bad line. */
export const parseCookiesFile = (file: string, text: string): FileCookie[] =>
  text.split(/\r\n?|\n/).flatMap((raw, index) => {
    const line = raw.trim().replace(/^#HttpOnly_/, "");
    if (line === "" || line.startsWith("#")) return [];
    const cookie = parseLine(line);
    if (cookie) return cookie;
    throw failure(
      "config",
      `${file}:${index + 1}: this is no line of a Netscape cookies.txt, which has seven fields with tabs between. Export the cookies again in that format.`,
    );
  });

export const readCookiesFile = textFileReader(
  "the cookies file",
  parseCookiesFile,
);

export const cookieApplies = (
  cookie: FileCookie,
  url: URL,
  now: number,
): boolean =>
  (url.hostname === cookie.domain ||
    url.host === cookie.domain ||
    (cookie.subdomains && url.hostname.endsWith(`.${cookie.domain}`))) &&
  `${url.pathname}/`.startsWith(cookie.path.replace(/\/?$/, "/")) &&
  (!cookie.secure || url.protocol === "https:") &&
  (cookie.expires === 0 || cookie.expires * 1000 > now);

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
