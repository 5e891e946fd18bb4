import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import {
  type Adapter,
  type Adapters,
  adapterNamed,
} from "../adapter/adapter.ts";
import type { SiteClient } from "../adapter/client.ts";
import type { Keeper } from "../archive/keeper.ts";
import type { BumpError } from "../base/error.ts";
import { Configuration } from "../config/configuration.ts";
import { layerSettings, type Site } from "../config/layers.ts";
import { type Memo, makeClient } from "./client.ts";
import { Connections } from "./connections.ts";
import { HostGate } from "./gate.ts";
import type { HostRates } from "./host-rates.ts";
import { loadIdentity } from "./identity.ts";
import { makeRoots, type Roots } from "./roots.ts";
import { openSiteGate, type SiteGate } from "./site-gate.ts";
import type { Transport } from "./transport.ts";

/** The services that talking to a site takes. */
export type Network =
  Adapters | Configuration | Connections | HostGate | HostRates;

/** True in the daemon, where nobody waits for the work to end. */
export class Unattended extends Context.Reference<Unattended>()(
  "bump/Unattended",
  { defaultValue: () => false },
) {}

/** The settings of a site, or of one of its boards, after layering. */
export const settingsOf = Effect.fnUntraced(function* (
  site: Site,
  board?: string,
) {
  const adapter = yield* adapterNamed(site.engine);
  const defaults = adapter.defaults?.(site.addresses[0] ?? "") ?? {};
  return layerSettings(yield* Configuration, site, defaults, board);
});

/** Enough to download from a site. It needs no archive. */
export const openTransport = Effect.fnUntraced(function* (
  site: Site,
  board?: string,
): Effect.fn.Return<Transport, BumpError, Exclude<Network, HostRates>> {
  const settings = yield* settingsOf(site, board);
  return {
    settings,
    manners: (yield* adapterNamed(site.engine)).manners ?? {},
    identity: yield* loadIdentity(site, settings),
    gate: yield* HostGate,
    connections: yield* Connections,
    unattended: yield* Unattended,
  };
});

/** A site with its adapter, ready to be asked. */
export interface Link extends Pick<SiteGate, "expectedGap"> {
  readonly adapter: Adapter;
  readonly client: SiteClient;
  readonly transport: Transport;
  readonly roots: Roots;
}

/** Opens a site with the settings of `board`. Nothing is sent yet. */
export const openLink = Effect.fnUntraced(function* (
  site: Site,
  board?: string,
  memo?: Memo,
): Effect.fn.Return<Link, BumpError, Network | Keeper> {
  const plain = yield* openTransport(site, board);
  const { gate, expectedGap } = yield* openSiteGate(site, plain);
  const transport = { ...plain, gate };
  const roots = makeRoots(site, transport);
  return {
    roots,
    expectedGap,
    adapter: yield* adapterNamed(site.engine),
    client: yield* makeClient(site, transport, roots, memo),
    transport,
  };
});
