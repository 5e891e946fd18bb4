import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { Configuration } from "../core/config/configuration.ts";
import { Downloader, localDownloader } from "../core/mirror/downloader.ts";
import { Connections } from "../core/net/connections.ts";
import { archiveGate } from "../core/net/gate.ts";
import { HostRates } from "../core/net/host-rates.ts";

const openDownloader = Effect.gen(function* () {
  if ((yield* Configuration).data.pool === undefined)
    return yield* localDownloader;
  const { poolDownloader } = yield* Effect.promise(
    () => import("../core/pool/pool-downloader.ts"),
  );
  return yield* poolDownloader;
});

/** What talking to sites takes, on top of a configuration and an archive. */
export const networkLayer = Layer.mergeAll(
  Connections.layer,
  archiveGate,
  HostRates.layer,
  Layer.scoped(Downloader, openDownloader),
);

export type NetworkServices = Layer.Layer.Success<typeof networkLayer>;
