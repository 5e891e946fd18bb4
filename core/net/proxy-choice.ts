import ipaddr from "ipaddr.js";

export interface ProxyChoice {
  readonly address: string;
  /** The environment variable that gave it, if no setting did. */
  readonly variable?: string;
}

const firstSet = (...names: string[]): string | undefined =>
  names
    .flatMap((name) => [name, name.toUpperCase()])
    .find((name) => process.env[name]);

/** A host without the brackets of IPv6, or a dot at either end. */
const bare = (host: string): string =>
  host.toLowerCase().replace(/^\.|\.$|[[\]]/g, "");

const covers = (entry: string, host: string): boolean => {
  if (!ipaddr.isValid(host)) return `.${host}`.endsWith(`.${entry}`);
  const address = ipaddr.parse(host);
  const whole = address.kind() === "ipv4" ? 32 : 128;
  const range = entry.includes("/") ? entry : `${entry}/${whole}`;
  if (!ipaddr.isValidCIDR(range)) return false;
  const [first, bits] = ipaddr.parseCIDR(range);
  return first.kind() === address.kind() && address.match(first, bits);
};

const isExempt = (url: URL): boolean => {
  const list = process.env[firstSet("no_proxy") ?? ""] ?? "";
  return (
    list.trim() === "*" ||
    list
      .split(/[\s,]+/)
      .some((entry) => covers(bare(entry), bare(url.hostname)))
  );
};

/** curl takes a proxy with no scheme for HTTP, and one with no port to be at 1080. */
const completed = (text: string): string =>
  (text.includes("://") ? text : `http://${text}`).replace(
    /^(http:\/\/(?:.*@)?(?:[^:/@]+|\[.*\]))\/?$/i,
    "$1:1080",
  );

/** The proxy that the environment names for an address, read as curl reads it. */
export const environmentProxy = (url: URL): ProxyChoice | undefined => {
  const variable = firstSet(`${url.protocol.slice(0, -1)}_proxy`, "all_proxy");
  if (variable === undefined || isExempt(url)) return undefined;
  return { address: completed(process.env[variable]?.trim() ?? ""), variable };
};

/** The same for a service of the user's own. No proxy can reach one on this machine. */
export const serviceProxy = (url: URL): ProxyChoice | undefined =>
  ["localhost", "127.0.0.0/8", "::1"].some((entry) =>
    covers(entry, bare(url.hostname)),
  )
    ? undefined
    : environmentProxy(url);
