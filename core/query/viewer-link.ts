import { decoded, type Pointer } from "./pointer.ts";
import { readHash } from "./words.ts";

// A viewer may stand on any host and port, so only the path counts.

/** The names in a path, without `.json` or the `~` that may close one. */
const namesIn = ({ pathname }: URL): string[] =>
  pathname
    .replace(/\/?(\.json)?$/, "")
    .split("/")
    .slice(1)
    .map((part) => decoded(part).replace(/~$/, ""));

export const viewerFile = (url: URL): string | undefined => {
  const [route = "", hash = ""] = namesIn(url);
  return ["file", "blob", "thumbnail"].includes(route) && hash.length === 64
    ? readHash(hash)
    : undefined;
};

/** The site whose read API the link asks, and the path on that site. */
export const viewerApi = (url: URL) => {
  const [, site, path] = /^\/as\/[^/]+\/([^/]+)\/(.*)/.exec(url.pathname) ?? [];
  return site === undefined
    ? undefined
    : {
        site: decoded(site).replace(/~$/, ""),
        path: `${path}${url.search}${url.hash}`,
      };
};

export const viewerPage = (url: URL): Pointer | undefined => {
  const [route, site, board, page, id] = namesIn(url);
  if (route !== "b" || !site) return undefined;
  if (board === undefined) return { site };
  const search = url.searchParams.get("q") || undefined;
  if (page === undefined)
    return { site, board, search, partial: url.search !== "" };
  if (id === undefined || (page !== "thread" && page !== "post")) {
    const isList = id === undefined && /^[a-z]+$/.test(page);
    return { site, board, search, partial: true, unknown: !isList };
  }
  const asked = url.searchParams.get("at") ?? "";
  const at = /^\d+$/.test(asked) ? Number(asked) : Number.POSITIVE_INFINITY;
  if (page === "post") return { site, board, post: id, at };
  const [, post, time] = /^#p(.+?)(?:@(\d+))?$/.exec(url.hash) ?? [];
  return {
    ...{ site, board, thread: id, at },
    post: post && decoded(post),
    time: time === undefined ? undefined : Number(time),
    partial: post === undefined && url.hash !== "",
  };
};
