import type { Reply } from "../adapter/client.ts";
import { BumpError, codeOf, failure, messageOf } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { header } from "./body.ts";

/** An address fit for a message: its query can hold a key. */
export const printableUrl = (url: URL | string): string => {
  const { origin, pathname } = new URL(url);
  return excerpt(origin + pathname, 200);
};

export const isPage = (text: string): boolean => /^\s*</.test(text);

const challenge =
  /captcha|checking|just a moment|attention required|ddos|powblock|proof.of.work|not a (ro)?bot|are you human|verif(y|ication)|challenge/i;
const challengeScript =
  /cf-chl|challenge-platform\/h\/|ddos-guard|anubis_challenge|powblock/i;
const gate =
  /terms|disclaimer|consent|\btos\b|log ?in|sign ?in|banned|age.?(gate|check)/i;

const titleOf = (page: string): string =>
  excerpt(/<title[^<>]*>([^<]*)/i.exec(page.slice(0, 65_536))?.[1] ?? "", 80);

/** Names an HTML page that came in place of JSON or a file. */
export const pageInstead = (asked: URL, reply: Reply): BumpError => {
  const title = titleOf(reply.text);
  const moved = printableUrl(reply.url) !== printableUrl(asked);
  const what = `${printableUrl(asked)} ${moved ? `redirects to ${printableUrl(reply.url)},` : "is"} an HTML page${title && ` titled "${title}"`}${reply.status === 200 ? "" : ` (HTTP ${reply.status})`}.`;
  const details = { status: reply.status };
  const signs = `${title} ${moved ? new URL(reply.url).pathname : ""}`;
  if (
    challenge.test(signs) ||
    challengeScript.test(reply.text.slice(0, 65_536)) ||
    header(reply.headers, "cf-mitigated")
  ) {
    const remedy =
      "bump does not pass bot checks; ask the site's admin to allow it.";
    return failure("wall", `${what} ${remedy}`, details);
  }
  const remedy = `If that is a terms or login page, pass it in a browser and give the site's "cookies" in sites.json.`;
  const reason = gate.test(signs) ? "wall" : "malformed";
  return failure(reason, `${what} ${remedy}`, details);
};

/** The wall that a reply is, if it is one. */
export const wallOf = (asked: URL, reply: Reply): BumpError | undefined => {
  const error = isPage(reply.text) ? pageInstead(asked, reply) : undefined;
  return error?.reason === "wall" ? error : undefined;
};

/** Whether the site, or a gateway before it, gave up on a request as too slow. */
export const isTimeout = ({ status, text }: Reply): boolean =>
  [504, 524].includes(status) ||
  (status >= 500 && /timed out|took too long|QueryCanceled/i.test(text));

/** Puts an error status into words. */
export const statusError = (asked: URL, reply: Reply): BumpError => {
  const { status, text } = reply;
  const said = isPage(text) ? titleOf(text) : excerpt(text);
  const what = `${printableUrl(asked)} answers HTTP ${status}${said && ` ("${said}")`}.`;
  if (status >= 500 || status === 408) {
    const remedy = "The site is in trouble; try again later.";
    const timedOut = isTimeout(reply);
    return failure("unreachable", `${what} ${remedy}`, { status, timedOut });
  }
  // As nginx, Apache and Go's servers word it.
  if (status === 400 && /HTTP.{0,30}to (?:an )?(?:HTTPS|SSL)/.test(text))
    return failure("refused", `${what} Write https:// for http://.`, {
      status,
    });
  const remedy = [401, 403, 407].includes(status)
    ? "Check the site's cookies, key and proxy in sites.json, or ask its admin to allow bump."
    : "Check the address, and the site's engine and paths.";
  return failure("refused", `${what} ${remedy}`, { status });
};

/** `Retry-After` in milliseconds, by the site's own clock if it is a date. */
export const retryAfter = ({ headers }: Reply): number | undefined => {
  const value = header(headers, "retry-after")?.trim();
  if (!value) return undefined;
  const now = Date.parse(header(headers, "date") ?? "") || Date.now();
  const millis = /^[\d.]+$/.test(value)
    ? Number(value) * 1000
    : Date.parse(value) - now;
  const day = 86_400_000;
  return Number.isNaN(millis) ? undefined : Math.min(Math.max(millis, 0), day);
};

const askAdmin = "Check the address, or tell the site's admin";

const networkFaults: ReadonlyArray<
  readonly [codes: RegExp, words: string, remedy?: string]
> = [
  [/ENOTFOUND|EAI_AGAIN/, "its name cannot be looked up"],
  [/ECONNREFUSED/, "the connection was refused"],
  [/E(?:HOST|NET)UNREACH/, "there is no route to it"],
  [/TIMEOUT|ETIMEDOUT/, "it timed out"],
  [
    /ECONNRESET|EPIPE|SOCKET|LENGTH_MISMATCH|PREMATURE|Z_BUF/,
    "the reply was cut off",
  ],
  [
    /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG|UNKNOWN_PROTOCOL/,
    "that port does not speak HTTPS",
    "Write http:// in place of https://",
  ],
  [
    /CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/,
    "its certificate has expired, or this computer's clock is wrong",
    "Check the clock, or have the site's admin renew it",
  ],
  [/ALTNAME_INVALID/, "its certificate is for another name", askAdmin],
  [
    /SELF_SIGNED|UNABLE_TO_(?:VERIFY|GET_ISSUER)/,
    "its certificate is signed by nobody that this computer trusts",
    "If you trust it, name its file in NODE_EXTRA_CA_CERTS",
  ],
  [/ERR_SSL_|EPROTO$/, "no secure connection could be agreed", askAdmin],
];

export const networkError = (url: URL, cause: unknown): BumpError => {
  if (cause instanceof BumpError) return cause;
  const code = codeOf(cause) ?? "";
  const [, words, remedy = "Check the address and the connection"] =
    networkFaults.find(([codes]) => codes.test(code)) ?? [];
  return failure(
    "unreachable",
    `Cannot get ${printableUrl(url)}: ${words ?? excerpt(messageOf(cause) || code)}. ${remedy}, then run the command again.`,
    { timedOut: code === "UND_ERR_HEADERS_TIMEOUT" },
  );
};
