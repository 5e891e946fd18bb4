import type { Dispatcher } from "undici";
import { getGlobalDispatcher, setGlobalDispatcher } from "undici/lib/global.js";
import { throughProxy } from "./proxy.ts";
import type { ProxyChoice } from "./proxy-choice.ts";

const proxied = new Set<string>();

/** Has `fetch` reach an origin through a proxy, for a library that takes no dispatcher. */
export const proxyFetch = (
  origin: string,
  proxy: ProxyChoice,
  timeout: number,
): void => {
  if (proxied.has(origin)) return;
  const line = throughProxy(proxy, timeout);
  const others = getGlobalDispatcher();
  const dispatch: Dispatcher["dispatch"] = (request, handler) =>
    (request.origin === origin ? line : others).dispatch(request, handler);
  setGlobalDispatcher({ dispatch } as Dispatcher);
  proxied.add(origin);
};
