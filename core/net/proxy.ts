import { once } from "node:events";
import { isIPv6, type Socket } from "node:net";
import { unescape as decoded } from "node:querystring";
import type { Dispatcher } from "undici";
import buildConnector from "undici/lib/core/connect.js";
import Agent from "undici/lib/dispatcher/agent.js";
import { codeOf, failure, messageOf } from "../base/error.ts";
import type { ProxyChoice } from "./proxy-choice.ts";

// `request` and its kin come with undici's index, which is not loaded. Its
// ProxyAgent needs them too, and has no time limit for a tunnel.
export type Line = Pick<Dispatcher, "dispatch"> & {
  destroy(): Promise<void>;
};

type Target = buildConnector.Options;
type Dial = (target: Target) => Promise<Socket>;

const hostOf = (proxy: URL) => proxy.hostname.replace(/^\[|\]$/g, "");
const isSecure = ({ protocol }: Target) => protocol === "https:";
const portOf = (target: Target) =>
  Number(target.port) || (isSecure(target) ? 443 : 80);

const loginOf = ({ username, password }: URL): Record<string, string> => {
  const pair = Buffer.from(`${decoded(username)}:${decoded(password)}`);
  return username
    ? { "proxy-authorization": `Basic ${pair.toString("base64")}` }
    : {};
};

const throughSocks =
  (proxy: URL, timeout: number): Dial =>
  async (target) => {
    const { SocksClient } = (await import("socks")).default;
    const { socket } = await SocksClient.createConnection({
      command: "connect",
      timeout,
      // By name: the proxy looks it up, as Tor requires.
      destination: { host: target.hostname, port: portOf(target) },
      proxy: {
        type: proxy.protocol.startsWith("socks4") ? 4 : 5,
        host: hostOf(proxy),
        port: Number(proxy.port || 1080),
        userId: decoded(proxy.username) || undefined,
        password: decoded(proxy.password) || undefined,
      },
    });
    return socket;
  };

/** Most proxies open tunnels to port 443 alone, so plain HTTP is given none. */
const throughHttp = (proxy: URL, timeout: number): Dial => {
  const connect = buildConnector({ timeout });
  const { protocol, host, port } = proxy;
  return async (target) => {
    const socket = await new Promise<Socket>((resolve, reject) =>
      connect({ protocol, host, port, hostname: hostOf(proxy) }, (...result) =>
        result[0] === null ? resolve(result[1]) : reject(result[0]),
      ),
    );
    if (!isSecure(target)) return socket;
    const { hostname } = target;
    const path = `${isIPv6(hostname) ? `[${hostname}]` : hostname}:${portOf(target)}`;
    const { request } = await import("node:http");
    const asking = request({
      createConnection: () => socket,
      method: "CONNECT",
      path,
      headers: { host: path, connection: "keep-alive", ...loginOf(proxy) },
    });
    const timer = setTimeout(
      () => asking.destroy(new Error("it timed out")),
      timeout,
    );
    const [{ statusCode }] = await once(asking.end(), "connect").finally(() =>
      clearTimeout(timer),
    );
    if (statusCode >= 200 && statusCode < 300) return socket;
    socket.destroy();
    throw new Error(
      statusCode === 407
        ? "HTTP 407, it wants user:password@ in its address"
        : `HTTP ${statusCode}`,
    );
  };
};

/** Connections through a proxy. A failure names it, and never its password. */
export const throughProxy = (
  { address, variable }: ProxyChoice,
  timeout: number,
): Line => {
  const source = variable ? ` in ${variable}` : "";
  if (
    !/^(https?|socks(4a?|5h?)?):\/\/./i.test(address) ||
    !URL.canParse(address)
  ) {
    throw failure(
      "config",
      `The proxy${source} must be an address such as "socks5://127.0.0.1:9050" or "http://127.0.0.1:3128".`,
    );
  }
  const proxy = new URL(address);
  const speaksHttp = proxy.protocol.startsWith("http");
  const dial = (speaksHttp ? throughHttp : throughSocks)(proxy, timeout);
  const secure = buildConnector({ timeout });
  const agent = new Agent({
    connect: (target, done) =>
      dial(target).then(
        (httpSocket) =>
          isSecure(target)
            ? secure({ ...target, httpSocket }, done)
            : done(null, httpSocket),
        (cause) => {
          const what = messageOf(cause) || codeOf(cause);
          done(
            new Error(`the proxy ${proxy.host}${source} fails (${what})`),
            null,
          );
        },
      ),
  });
  const login = loginOf(proxy);
  return {
    destroy: () => agent.destroy(),
    dispatch: (request, handler) =>
      agent.dispatch(
        speaksHttp && String(request.origin).startsWith("http:")
          ? {
              ...request,
              path: new URL(request.origin ?? "").origin + request.path,
              headers: { ...(request.headers as typeof login), ...login },
            }
          : request,
        handler,
      ),
  };
};
