import { createServer } from "node:http";
import { isIPv6 } from "node:net";
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer";
import * as Effect from "effect/Effect";
import * as Logger from "effect/Logger";
import * as LogLevel from "effect/LogLevel";
import * as Schedule from "effect/Schedule";
import {
  type BumpError,
  codeOf,
  failure,
  messageOf,
} from "../../core/base/error.ts";
import type { ViewerSettings } from "../../core/config/fields/viewer.ts";
import { measureNewPictures } from "../../core/media/measure-blobs.ts";
import { catchUpIndex } from "../../core/search/search.ts";
import { viewerApp } from "./app.ts";
import { isLoopback, isOwnHost } from "./hosts.ts";
import { chosenSite, hostNamesOf } from "./own-sites.ts";

export const usualPort = 8420;

const listenFailure = (host: string, port: number, cause: unknown) =>
  codeOf(cause) === "EADDRINUSE"
    ? failure(
        "in-use",
        `Port ${port} of ${host} is in use, perhaps by another viewer. Choose another with --port, or "port" under "viewer" in sites.json.`,
      )
    : failure(
        "usage",
        `The viewer cannot listen on port ${port} of ${host} (${messageOf(cause)}). Choose an address of this machine, and a port above 1023.`,
      );

/**
 * Keeps derived data current, so that no reader waits for it. A failure is met
 * again, and told, by the page that needs the data.
 */
const keepDoing = <R>(work: Effect.Effect<unknown, BumpError, R>) =>
  Effect.forkScoped(
    Effect.repeat(Effect.ignore(work), Schedule.spaced("30 seconds")),
  );

/** Serves the archive until the scope closes, and gives the address to open. */
export const startViewer = Effect.fnUntraced(function* (
  settings: ViewerSettings = {},
) {
  const { host = "127.0.0.1", port = usualPort, allowHosts = [] } = settings;
  if (!settings.public && ![host, ...allowHosts].every(isLoopback)) {
    return yield* failure(
      "usage",
      'A viewer that other machines can reach must be public, or it would show them what moderators removed. Add --public, or "public": true under "viewer" in sites.json.',
    );
  }
  const audience = {
    isOwner: !settings.public,
    includeDeleted: !settings.public || settings.includeDeleted === true,
  };
  const site = settings.site ? yield* chosenSite(settings.site) : undefined;
  const allowed = [
    ...allowHosts,
    ...(site && settings.public ? hostNamesOf(site) : []),
  ];
  const node = createServer();
  const server = yield* Effect.mapError(
    NodeHttpServer.make(() => node, { host, port }),
    (error) => listenFailure(host, port, error.cause),
  );
  const app = viewerApp(
    audience,
    (header) => isOwnHost(header, host, allowed),
    yield* Effect.scope,
    site?.name,
  );
  // A player drops its request at every seek, which is nothing to log.
  yield* Logger.withMinimumLogLevel(server.serve(app), LogLevel.None);
  // A paused video would keep the server from closing.
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => node.close().closeAllConnections()),
  );
  yield* keepDoing(catchUpIndex);
  yield* keepDoing(measureNewPictures(1));
  const bound = server.address._tag === "TcpAddress" && server.address.port;
  const name = host === "0.0.0.0" || host === "::" ? "localhost" : host;
  return `http://${isIPv6(name) ? `[${name}]` : name}:${bound}/`;
});
