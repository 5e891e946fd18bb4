import { htmlPage } from "../support/mirror.ts";
import { divert, type Reply, send } from "../support/replies.ts";

const page = (response, status: number, title: string, headers = {}) =>
  response
    .writeHead(status, { "content-type": "text/html", ...headers })
    .end(htmlPage(title));

/** Sends the first part of a reply, and then does `end`. */
const half = (response, { status, headers, body }: Reply, end = () => {}) =>
  response
    .writeHead(status, { ...headers, "content-length": body.length })
    .write(body.subarray(0, body.length >> 1), end);

/** What can become of a reply, with the weight of each. */
const faults = [
  [6, "reset", (response) => response.destroy()],
  [1, "stall", (response, reply) => reply.body.length && half(response, reply)],
  [
    6,
    "cut",
    (response, reply) =>
      reply.body.length > 0
        ? half(response, reply, () => response.destroy())
        : response.destroy(),
  ],
  [
    4,
    "half-written",
    (response, { body }) =>
      /^<!DOCTYPE html><html>/.test(body)
        ? response.end(body.subarray(0, body.length * 0.7))
        : response.end(/^[[{]/.test(body) ? body.subarray(0, -1) : ""),
  ],
  [3, "429", (response) => page(response, 429, "Slow", { "retry-after": 3 })],
  [1, "429", (response) => page(response, 429, "Slow", { "retry-after": 900 })],
  [3, "500", (response) => page(response, 500, "Internal Server Error")],
  [3, "502", (response) => page(response, 502, "Bad Gateway")],
  [1, "wall", (response) => page(response, 403, "Just a moment...")],
  [1, "wall", (response) => page(response, 200, "Checking your browser")],
  [2, "soft 404", (response) => page(response, 200, "Not found")],
].flatMap(([weight, ...fault]) => Array(weight).fill(fault));

/** A cache that never lets go cannot be told from the site. */
const replaysInARow = 2;

/**
 * Puts a faulty network in front of a stand-in. `observe` hears what became of
 * each request, and gets the reply if that arrived whole.
 */
export const faultyNetwork = (site, random, observe) => {
  const caches = new Map<string, { replies: Reply[]; replays: number }>();
  const network = {
    faults: 0,
    staleness: 0,
    onRequest: () => {},
    emptyCache: () => caches.clear(),
  };
  site.intercept = ({ url: path, headers }, response) => {
    network.onRequest();
    if (!caches.has(path)) caches.set(path, { replies: [], replays: 0 });
    const cache = caches.get(path);
    divert(response, (reply) => {
      const old = random.pick(cache.replies.slice(-3));
      if (reply.status === 200) cache.replies.push(reply);
      if (random.chance(network.faults)) {
        const [name, spoil] = random.pick(faults);
        observe(path, name);
        return spoil(response, reply);
      }
      if (
        old &&
        cache.replays < replaysInARow &&
        random.chance(network.staleness)
      ) {
        cache.replays++;
        const date = old.headers["last-modified"];
        const same = date && date === headers["if-modified-since"];
        observe(path, "stale", same ? undefined : old);
        return send(response, same ? { ...old, status: 304 } : old);
      }
      cache.replays = 0;
      observe(path, reply.status, reply);
      send(response, reply);
    });
  };
  return network;
};
