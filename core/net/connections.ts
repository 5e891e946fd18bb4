import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import Agent from "undici/lib/dispatcher/agent.js";
import { guardedLookup } from "./guard.ts";
import { type Line, throughProxy } from "./proxy.ts";
import type { ProxyChoice } from "./proxy-choice.ts";

export interface Route {
  readonly proxy: ProxyChoice | undefined;
  /** The user configured the host, so it may be a private one. */
  readonly trusted: boolean;
  /** Milliseconds. */
  readonly timeout: number;
}

const open = ({ proxy, trusted, timeout }: Route): Line => {
  if (proxy) return throughProxy(proxy, timeout);
  const guard = trusted ? {} : { lookup: guardedLookup };
  return new Agent({ connect: { timeout, ...guard } });
};

/** Kept-alive connections, shared by every site that takes the same route. */
export class Connections extends Context.Tag("bump/Connections")<
  Connections,
  { readonly by: (route: Route) => Line }
>() {
  static readonly layer = Layer.scoped(
    Connections,
    Effect.gen(function* () {
      const routes = new Map<string, Line>();
      yield* Effect.addFinalizer(() =>
        Effect.promise(() =>
          Promise.allSettled([...routes.values()].map((one) => one.destroy())),
        ),
      );
      return {
        by: (route) => {
          const key = `${route.trusted} ${route.timeout} ${route.proxy?.address}`;
          const dispatcher = routes.get(key) ?? open(route);
          routes.set(key, dispatcher);
          return dispatcher;
        },
      };
    }),
  );
}
