import * as Layer from "effect/Layer";
import { localDownloader } from "../core/mirror/downloader.ts";
import { Connections } from "../core/net/connections.ts";
import { archiveGate } from "../core/net/gate.ts";

/** What talking to sites takes, on top of a configuration and an archive. */
export const networkLayer = Layer.mergeAll(
  Connections.layer,
  archiveGate,
  localDownloader,
);

export type NetworkServices = Layer.Layer.Success<typeof networkLayer>;
