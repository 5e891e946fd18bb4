import { toMillis } from "../base/units.ts";
import type { Config } from "../config/configuration.ts";
import { asRoot, layerSettings } from "../config/layers.ts";
import type { BoardRef, SiteRecord } from "../model/board.ts";

/** Kubo's own defaults, where sites.json says nothing. */
export const ipfsSettings = ({ data: { ipfs } }: Config) => ({
  api: nodeAddress(ipfs?.api ?? "http://127.0.0.1:5001"),
  gateway: asRoot(ipfs?.gateway ?? "http://127.0.0.1:8080"),
  every: toMillis(ipfs?.every ?? "10m"),
  gc: ipfs?.gc ?? false,
});

/** One spelling for a node, with or without the path of its API. */
export const nodeAddress = (given: string): string =>
  asRoot(given).replace(/api\/v0\/$/, "");

export const pinSettings = (
  config: Config,
  site: SiteRecord,
  ref: BoardRef,
) => {
  const { pin, ipns } = layerSettings(config, site, {}, ref.board);
  return { pin: pin ?? false, ipns: ipns ?? false };
};
