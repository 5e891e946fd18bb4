import { failure } from "../base/error.ts";
import { textFileReader } from "../config/text-file.ts";

// Not tough-cookie: it reads no browser's export, which is most of the work here.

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

/** As `URL` spells it, so that a name in Cyrillic matches too. */
const hostOf = (domain: string): string => {
  const host = domain.replace(/^(?:https?:\/\/)?\.?|\/$/g, "");
  return URL.parse(`ftp://${host}`)?.host ?? host.toLowerCase();
};

/** Exports give seconds, milliseconds or a date. NaN for anything else. */
const secondsOf = (expires: unknown): number => {
  const text = String(expires ?? "").replace(/^session$/i, "");
  const isDate = /^\d{4}-\d\d-\d\dT|GMT$/.test(text);
  const number = isDate ? Date.parse(text) / 1000 : Number(text);
  if (!Number.isFinite(number)) return Number.NaN;
  return Math.max(0, number > 1e12 ? number / 1000 : number);
};

const fromLine = (line: string): FileCookie | undefined => {
  // An editor may have turned the tabs into spaces.
  const parts = line
    .split(line.includes("\t") ? "\t" : / +/)
    .map((part) => part.trim());
  const [domain, subdomains = "", path = "", secure = "", expires, name] =
    parts;
  if (line.includes("\t") && parts.length > 7) return undefined;
  const flags = [subdomains, secure].map((flag) => flag.toUpperCase());
  if (!domain || name === undefined) return undefined;
  if (!flags.every((flag) => flag === "TRUE" || flag === "FALSE")) return;
  return {
    domain: hostOf(domain),
    subdomains: flags[0] === "TRUE",
    path,
    secure: flags[1] === "TRUE",
    expires: secondsOf(expires),
    name,
    value: parts.slice(6).join(" "),
  };
};

/** A spreadsheet may put every cell in quotes. Only a value has its own. */
const unquoted = (line: string): string =>
  line.startsWith('"')
    ? line.replace(/"((?:[^"]|"")*)"/g, (_, cell) => cell.replaceAll('""', '"'))
    : line;

const fromLines = (file: string, text: string): FileCookie[] =>
  text.split(/\r\n?|\n/).flatMap((raw, index) => {
    const line = unquoted(raw.trim()).replace(/^#HttpOnly_/, "");
    if (line === "" || line.startsWith("#")) return [];
    const cookie = fromLine(line);
    if (cookie) return cookie;
    throw failure(
      "config",
      `${file}:${index + 1}: this is no line of a Netscape cookies.txt, which has seven fields with tabs between. Export the cookies again, in that format or as JSON.`,
    );
  });

/** The fields of the browsers' cookie API, or else those of Cookie Quick Manager. */
const fromRecord = (record: unknown): FileCookie | undefined => {
  const fields: Record<string, unknown> = Object(record);
  const name = fields.name ?? fields["Name raw"];
  const value = fields.value ?? fields["Content raw"];
  const domain = fields.domain ?? fields["Host raw"];
  if (typeof name !== "string" || typeof domain !== "string") return undefined;
  if (typeof value !== "string" && typeof value !== "number") return undefined;
  const hostOnly = fields.hostOnly ?? fields["This domain only raw"];
  return {
    domain: hostOf(domain),
    subdomains: /^\.|\/\./.test(domain) || String(hostOnly) === "false",
    path: String(fields.path ?? fields["Path raw"] ?? "/"),
    secure: String(fields.secure ?? fields["Send for raw"]) === "true",
    expires: secondsOf(
      fields.expirationDate ??
        fields.expires ??
        fields.expiry ??
        fields["Expires raw"],
    ),
    name,
    value: String(value),
  };
};

const fromJson = (file: string, text: string): FileCookie[] => {
  const wrong = (what: string) =>
    failure("config", `${file}: ${what}. Export the cookies again.`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // The parser's own words would quote a secret.
    throw wrong("it begins as JSON, but is cut short or was changed");
  }
  const records: unknown[] = [Object(json).cookies ?? json].flat();
  return records.map((record, at) => {
    const cookie = fromRecord(record);
    if (cookie) return cookie;
    throw wrong(`cookie ${at + 1} lacks a "domain", a "name" or a "value"`);
  });
};

/** Reads a Netscape cookies.txt or a browser extension's JSON, or throws at its first fault. */
export const parseCookiesFile = (file: string, text: string): FileCookie[] => {
  const cookies = /^\s*[[{](?![\da-f:]+\])/.test(text)
    ? fromJson(file, text.trim())
    : fromLines(file, text);
  for (const [at, { name, value, expires }] of cookies.entries()) {
    const fault = Number.isNaN(expires)
      ? "expires at no time that bump can read"
      : /[^\P{Cc}\t]/u.test(name + value) &&
        "holds a line break or another character that HTTP cannot carry";
    if (!fault) continue;
    throw failure(
      "config",
      `${file}: cookie ${at + 1} ${fault}. Remove it, or export the cookies again.`,
    );
  }
  return cookies;
};

export const readCookiesFile = textFileReader(
  "the cookies file",
  parseCookiesFile,
);
