import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import type { Dispatcher } from "undici";
import buildConnector from "undici/lib/core/connect.js";
import Agent from "undici/lib/dispatcher/agent.js";
import ProxyAgent from "undici/lib/dispatcher/proxy-agent.js";
import { failure } from "../base/error.ts";
import { guardedLookup } from "./guard.ts";

export interface Route {
  readonly proxy: string | undefined;
  /** The user configured the host, so it may be a private one. */
  readonly trusted: boolean;
  /** Milliseconds. */
  readonly timeout: number;
}

const throughSocks = (
  proxy: URL,
  timeout: number,
): buildConnector.connector => {
  const secure = buildConnector({ timeout });
  const dial = async (host: string, port: number) => {
    const { SocksClient } = await import("socks");
    const { socket } = await SocksClient.createConnection({
      command: "connect",
      timeout,
      // By name: the proxy looks it up, as Tor requires.
      destination: { host, port },
      proxy: {
        type: 5,
        host: proxy.hostname.replace(/^\[|\]$/g, ""),
        port: Number(proxy.port || 1080),
        userId: decodeURIComponent(proxy.username) || undefined,
        password: decodeURIComponent(proxy.password) || undefined,
      },
    });
    return socket;
  };
  return (options, done) => {
    const tls = options.protocol === "https:";
    dial(options.hostname, Number(options.port) || (tls ? 443 : 80)).then(
      (socket) =>
        tls
          ? secure({ ...options, httpSocket: socket }, done)
          : done(null, socket),
      (error: Error) => done(error, null),
    );
  };
};

const open = ({ proxy, trusted, timeout }: Route): Dispatcher => {
  if (!proxy) {
    const guard = trusted ? {} : { lookup: guardedLookup };
    return new Agent({ connect: { timeout, ...guard } });
  }
  const url = URL.canParse(proxy) ? new URL(proxy) : undefined;
  if (url?.protocol === "socks5:" || url?.protocol === "socks5h:") {
    return new Agent({ connect: throughSocks(url, timeout) });
  }
  if (url?.protocol === "http:" || url?.protocol === "https:") {
    return new ProxyAgent({ uri: proxy, proxyTunnel: false });
  }
  throw failure(
    "config",
    'The proxy must be an address such as "socks5://127.0.0.1:9050" or "http://127.0.0.1:3128".',
  );
};

/** Kept-alive connections, shared by every site that takes the same route. */
export class Connections extends Context.Tag("bump/Connections")<
  Connections,
  // `request` and its kin come with undici's index, which is not loaded.
  { readonly by: (route: Route) => Pick<Dispatcher, "dispatch"> }
>() {
  static readonly layer = Layer.scoped(
    Connections,
    Effect.gen(function* () {
      const routes = new Map<string, Dispatcher>();
      yield* Effect.addFinalizer(() =>
        Effect.promise(() =>
          Promise.allSettled([...routes.values()].map((one) => one.destroy())),
        ),
      );
      return {
        by: (route) => {
          const key = `${route.trusted} ${route.timeout} ${route.proxy}`;
          const dispatcher = routes.get(key) ?? open(route);
          routes.set(key, dispatcher);
          return dispatcher;
        },
      };
    }),
  );
}
