import type { IncomingMessage } from "node:http";
import { onTestFinished } from "@vitest/runner";
import { type Handler, listen } from "../../support/server.ts";
import { send } from "../replies.ts";
import { type BooruState, type Image, makeBooru, mimes } from "./state.ts";

export interface BooruOptions {
  now?: () => number;
  /** Enforces the rate limits of the engine's best-known site. */
  limits?: boolean;
  /** Behaves as the engine did in 2020. */
  old?: boolean;
  /** Danbooru: the last numbered page. */
  pageLimit?: number;
}

export type Served = BooruState &
  BooruOptions & { url: string; refused: number[]; within: Limiter };

/** A string is sent as it is, and anything else as JSON. */
export type Answer = {
  status?: number;
  headers?: Record<string, string>;
  body: unknown;
};

export interface BooruEngine {
  name: string;
  retagIsUpdate: boolean;
  /** Pages that a user would paste, below the site's root. */
  searchPath: (search: string) => string;
  imagePath: (id: number) => string;
  /** The image whose original is at a path. */
  fileAt: (site: Served, path: string) => Image | undefined;
  read: (
    site: Served,
    path: string,
    query: URLSearchParams,
    request: IncomingMessage,
  ) => Answer | undefined;
}

/** Counts a request, and says whether there were at most `most` such within `millis`. */
type Limiter = (kind: string, most: number, millis: number) => boolean;

const makeLimiter = (): Limiter => {
  const times = new Map<string, number[]>();
  return (kind, most, millis) => {
    const now = performance.now();
    times.set(kind, [
      ...(times.get(kind) ?? []).filter((time) => now - time < millis),
      now,
    ]);
    return times.get(kind).length <= most;
  };
};

export const answer = (response, { status = 200, headers, body }: Answer) => {
  const type = typeof body === "string" ? "text/html" : "application/json";
  response
    .writeHead(status, { "content-type": type, ...headers })
    .end(typeof body === "string" ? body : JSON.stringify(body));
  return true;
};

/** An empty stand-in booru on loopback. The caller closes it. */
export const listenBooru = async (
  engine: BooruEngine,
  options: BooruOptions = {},
) => {
  /** Tried before the read side. One that has answered returns true. */
  const routes: Handler[] = [];
  const server = await listen(async (request, response) => {
    for (const route of routes)
      if ((await route(request, response)) === true) return;
    if (request.method !== "GET" && request.method !== "HEAD")
      return response.writeHead(404).end();
    const { pathname, searchParams } = new URL(`http://site${request.url}`);
    const found = engine.read(site, pathname.slice(1), searchParams, request);
    if (found?.status >= 400 && found.status !== 404)
      site.refused.push(found.status);
    if (found) return answer(response, found);
    const image = engine.fileAt(site, pathname.slice(1));
    send(
      request,
      response,
      image && {
        type: mimes[image.format],
        changed: image.created,
        body: () => image.bytes,
      },
      true,
    );
  });
  const site = Object.assign(
    server,
    options,
    makeBooru({ now: options.now, retagIsUpdate: engine.retagIsUpdate }),
    {
      engine: engine.name,
      routes,
      /** The statuses with which it has turned requests away. */
      refused: [] as number[],
      within: makeLimiter(),
      searchUrl: (search: string) => server.url + engine.searchPath(search),
      imageUrl: (id: number) => server.url + engine.imagePath(id),
    },
  );
  return site;
};

/** Like `listenBooru`, for as long as the running test. */
export const serveBooru = async (
  engine: BooruEngine,
  options?: BooruOptions,
) => {
  const site = await listenBooru(engine, options);
  onTestFinished(site.close);
  return site;
};

export type Booru = Awaited<ReturnType<typeof listenBooru>>;
