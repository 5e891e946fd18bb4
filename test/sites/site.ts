import { onTestFinished } from "@vitest/runner";
import { type Handler, listen } from "../support/server.ts";
import type { Markup } from "./model.ts";
import { type Resource, send } from "./replies.ts";
import { makeState, type SiteState } from "./state.ts";

export interface SiteOptions {
  /** A sub-directory, such as `/forum/`. */
  root?: string;
  now?: () => number;
  /** One that the engine's read side names. */
  dialect?: string;
  /** Markup of the site's own, in place of the engine's. */
  markup?: Markup;
}

export interface Served extends SiteState {
  root: string;
  dialect?: string;
  /** The posting form, for engines that show one in their pages. */
  form: (board: string, thread?: number) => string;
}

/** An engine's read side. */
export interface Engine {
  name: string;
  markup: (dialect?: string) => Markup;
  rendersAgain: boolean;
  etags: boolean;
  /** The page of a thread, below the site's root. */
  threadPath: (board: string, no: number) => string;
  /** What is at a decoded path below the site's root. */
  read: (
    site: Served,
    path: string,
    query: URLSearchParams,
  ) => Resource | undefined;
}

/** A stand-in site on loopback, with no boards yet. The caller closes it. */
export const listenSite = async (engine: Engine, options: SiteOptions = {}) => {
  const { root = "/", dialect, markup = engine.markup(dialect) } = options;
  /** Tried before the read side. One that has answered returns true. */
  const routes: Handler[] = [];
  const server = await listen(async (request, response) => {
    for (const route of routes)
      if ((await route(request, response)) === true) return;
    if (request.method !== "GET" && request.method !== "HEAD")
      return response.writeHead(405).end();
    const url = new URL(`http://site${request.url}`);
    const path = decodeURIComponent(url.pathname);
    const resource = path.startsWith(root)
      ? engine.read(site, path.slice(root.length), url.searchParams)
      : undefined;
    send(request, response, resource, engine.etags);
  });
  const url = new URL(root, server.url).href;
  const { rendersAgain } = engine;
  const state = makeState({ markup, root, now: options.now, rendersAgain });
  const site = Object.assign(server, state, {
    engine: engine.name,
    url,
    root,
    dialect,
    routes,
    form: (_board: string, _thread?: number) => "",
    boardUrl: (board: string) => `${url}${board}/`,
    threadUrl: (board: string, no: number) =>
      url + engine.threadPath(board, no),
  });
  return site;
};

/** Like `listenSite`, for as long as the running test. */
export const serveSite = async (engine: Engine, options?: SiteOptions) => {
  const site = await listenSite(engine, options);
  onTestFinished(site.close);
  return site;
};

export type StandIn = Awaited<ReturnType<typeof listenSite>>;
