import { isIP } from "node:net";
import type { Config } from "./configuration.ts";
import { asRoot, siteEntry } from "./layers.ts";

const isPlainHttp = ({ hostname }: URL): boolean =>
  /\.(onion|i2p)$|^localhost$|^\[/.test(hostname) || isIP(hostname) !== 0;

/** Endings of files that are no top-level domain. */
const fileEnding =
  /\.(?:txt|[ct]sv|li?st|log|jsonl?|xml|html?|xlsx?|od[st]|docx?|rtf|pdf|tar|t?gz|xz|bz2|zst|rar|warc|wacz|sql|png|jpe?g|gif|web[mp]|mp4)$/i;

/** Whether it can only be a file's name or path, which must never be looked up. */
export const looksLikePath = (text: string): boolean =>
  /^(?:\.+|~)(?:[/\\]|$)|^[^/?]*\\/.test(text) ||
  fileEnding.test(text.split("/")[0] ?? "");

/** What a pasted address can mean: without a scheme, both, the likelier first. */
export const pastedUrls = (given: string): URL[] => {
  const text = given.trim().replace(/^\/\//, "");
  if (/^[a-z][a-z0-9+.-]*:\/\//i.test(text)) {
    return /^https?:/i.test(text) && URL.canParse(text) ? [new URL(text)] : [];
  }
  if (text.startsWith("/") || looksLikePath(text)) return [];
  if (!URL.canParse(`https://${text}`)) return [];
  const secure = new URL(`https://${text}`);
  const plain = new URL(`http://${text}`);
  return isPlainHttp(plain) ? [plain, secure] : [secure, plain];
};

const bareHost = (url: URL): string => url.host.replace(/^www\./, "");

export const isOnHost = (url: URL, root: string): boolean =>
  bareHost(url) === bareHost(new URL(root));

/** Whether the URL lies at or below a site's root, whatever its scheme. */
export const isUnder = (url: URL, root: string): boolean =>
  isOnHost(url, root) && `${url.pathname}/`.startsWith(new URL(root).pathname);

export const sameRoot = (a: string, b: string): boolean =>
  isUnder(new URL(a), b) && isUnder(new URL(b), a);

/** A site's roots: those in sites.json, or else the one that was remembered. */
export const addressesOf = (
  config: Config,
  name: string,
  remembered: string | null = null,
): string[] => {
  const entry = siteEntry(config, name);
  if (entry === undefined) return remembered === null ? [] : [remembered];
  return [entry.url, ...(entry.addresses ?? [])].map(asRoot);
};
