import { isIP } from "node:net";

/** The host of a Host header or a setting, without its scheme, port or brackets. */
export const hostOf = (given: string): string =>
  isIP(given)
    ? given
    : given
        .toLowerCase()
        .replace(/^https?:\/\/|\/$/g, "")
        .replace(/:\d*$/, "")
        .replace(/^\[(.*)\]$/, "$1")
        .replace(/\.$/, "");

export const isLoopback = (given: string): boolean => {
  const host = hostOf(given);
  return isIP(host) === 4
    ? host.startsWith("127.")
    : host === "localhost" || host === "::1";
};

/**
 * Whether a request's Host header is one of the viewer's own. Otherwise any web
 * page could point a name at this machine and read the archive through it.
 */
export const isOwnHost = (
  header: string | undefined,
  listening: string,
  allowed: ReadonlyArray<string>,
): boolean => {
  if (header === undefined) return false;
  const host = hostOf(header);
  return (
    isLoopback(header) ||
    [listening, ...allowed].some((name) => hostOf(name) === host) ||
    (isIP(host) !== 0 && !isLoopback(listening))
  );
};
