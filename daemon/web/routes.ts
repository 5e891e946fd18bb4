import * as Response from "@effect/platform/HttpServerResponse";
import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import { assets } from "../../adapters/formats/html/assets.ts";
import { nameIn } from "./addresses.ts";
import { downloadRoute } from "./download.ts";
import { engineRoute } from "./engine-api.ts";
import { animationRoute, blobRoutes, thumbnailRoute } from "./media.ts";
import { describeApi } from "./openapi.ts";
import { indexRoute } from "./pages/board-index.ts";
import { boardsRoute } from "./pages/boards.ts";
import { catalogRoute } from "./pages/catalog.ts";
import { collectionRoute, collectionsRoute } from "./pages/collections.ts";
import { fileRoute } from "./pages/file.ts";
import { pictureSearchRoute } from "./pages/picture-search.ts";
import { searchRoute } from "./pages/search.ts";
import { statusRoute } from "./pages/status.ts";
import { tagsRoute } from "./pages/tags.ts";
import { postRoute, threadRoute } from "./pages/thread.ts";
import type { BytesRoute, Route } from "./route.ts";

const fixed = (
  path: string,
  type: string,
  text: string,
  caching = "no-cache",
): BytesRoute => ({
  path,
  summary: path,
  bytes: () =>
    Effect.succeed(
      Response.text(text, {
        contentType: `${type}; charset=utf-8`,
        headers: { "cache-control": caching },
      }),
    ),
});

// Searches and orders make endless addresses for a crawler to get lost in.
const robots =
  "User-agent: *\nDisallow: /search\nDisallow: /as/\nDisallow: /*?\n";

/** Work that outlasts a request ends with `scope`. */
export const makeRoutes = (scope: Scope.Scope): ReadonlyArray<Route> => {
  const api = [
    boardsRoute,
    catalogRoute,
    indexRoute,
    statusRoute(scope),
    tagsRoute,
    collectionsRoute,
    collectionRoute,
    threadRoute,
    downloadRoute,
    postRoute,
    searchRoute,
    pictureSearchRoute,
    fileRoute,
    ...blobRoutes,
    thumbnailRoute,
    animationRoute,
    engineRoute,
  ];
  const description = JSON.stringify(describeApi(api));
  return [
    ...api,
    fixed("/openapi.json", "application/json", description),
    fixed("/robots.txt", "text/plain", robots),
    ...Object.entries(assets).map(([name, { type, text }]) =>
      fixed(`/assets/${name}`, type, text, "max-age=31536000, immutable"),
    ),
  ];
};

/** The values of a pattern's `{names}` in `path`, if it fits. */
const namesIn = (pattern: string, path: string) => {
  const wanted = pattern.split("/");
  const parts = path.split("/");
  if (wanted.at(-1) === "{path}" && parts.length > wanted.length)
    parts.push(parts.splice(wanted.length - 1).join("/"));
  const fits =
    parts.length === wanted.length &&
    wanted.every((part, at) => part.startsWith("{") || part === parts[at]);
  if (!fits) return undefined;
  return new Map(
    wanted.map((part, at) => {
      const read = part === "{path}" ? decodeURIComponent : nameIn;
      return [part.slice(1, -1), read(parts[at] ?? "")];
    }),
  );
};

/** A page's path without `.json` or a closing slash. */
export const pagePath = (path: string): string =>
  path.replace(/^\/index\.json$|\/?(\.json)?$/, "") || "/";

/** The route that serves `path`. It throws if the path's escapes are broken. */
export const findRoute = (routes: ReadonlyArray<Route>, path: string) => {
  for (const route of routes) {
    const names = namesIn(route.path, "page" in route ? pagePath(path) : path);
    if (names) return { route, names };
  }
  return undefined;
};
