import { once } from "node:events";
import { createServer } from "node:http";
import { type AddressInfo, isIP } from "node:net";
import * as Effect from "effect/Effect";
import * as FiberSet from "effect/FiberSet";
import { failure, messageOf } from "../../core/base/error.ts";
import { inform } from "../../core/base/reporter.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { contained } from "../retrying.ts";
import type { ArchiveServices } from "../services.ts";
import { gatherBoards, statusLine } from "../status/boards.ts";
import { gatherStatus } from "../status/index.ts";
import { exposition, metricsOf } from "../status/prometheus.ts";
import { isLoopback } from "../web/hosts.ts";
import type { Duty } from "./duty.ts";

const pages = new Map([
  ["/healthz", Effect.map(gatherBoards, (all) => `ok\n${statusLine(all)}\n`)],
  ["/metrics", Effect.map(gatherStatus, (all) => exposition(metricsOf(all)))],
]);

/** A web page can point its own name at loopback, and so read a local server. */
const isLocalName = (host = ""): boolean => {
  const name = host.replace(/:\d+$/, "").replace(/^\[|\]$/g, "");
  return name === "" || name === "localhost" || isIP(name) !== 0;
};

const answer = (path: string) => {
  const page = pages.get(path.replace(/\?.*/s, ""));
  if (!page)
    return Effect.succeed([404, "Try /healthz or /metrics.\n"] as const);
  return Effect.match(contained(page), {
    onSuccess: (text) => [200, text] as const,
    onFailure: ({ message }) => [503, `${message}\n`] as const,
  });
};

const duty: Duty = Effect.fnUntraced(function* () {
  const { host = "127.0.0.1", port = 0 } =
    (yield* Configuration).data.daemon?.metrics ?? {};
  const fork = yield* FiberSet.makeRuntime<ArchiveServices>();
  const server = createServer(({ url = "", headers }, response) => {
    const send = ([status, text]: readonly [number, string]) => {
      const type = "text/plain; version=0.0.4; charset=utf-8";
      response.writeHead(status, { "content-type": type }).end(text);
    };
    if (isLoopback(host) && !isLocalName(headers.host))
      send([403, "Ask for it by its address, or as localhost.\n"]);
    else fork(Effect.map(answer(url), send));
  });
  yield* Effect.acquireRelease(
    Effect.tryPromise({
      try: () => once(server.listen(port, host), "listening"),
      catch: (cause) =>
        failure(
          "in-use",
          `Cannot listen on port ${port} of ${host} (${messageOf(cause)}). Choose another in daemon.metrics.`,
        ),
    }),
    () => Effect.sync(() => server.close().closeAllConnections()),
  );
  const bound = (server.address() as AddressInfo).port;
  const name = isIP(host) === 6 ? `[${host}]` : host;
  yield* inform(`Metrics are at http://${name}:${bound}/metrics`);
  return yield* Effect.never;
});

export default duty;
