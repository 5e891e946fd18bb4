import * as Effect from "effect/Effect";
import { Keeper } from "../archive/keeper.ts";
import type { BumpError } from "../base/error.ts";
import { Reporter } from "../base/reporter.ts";
import type { Site } from "../config/layers.ts";
import { timeFor } from "./auto-rate.ts";
import { type HostGate, lineAt, patience } from "./gate.ts";
import { HostRates } from "./host-rates.ts";
import type { Transport } from "./transport.ts";

export interface SiteGate {
  readonly gate: HostGate["Type"];
  /** The mean milliseconds between so many requests to `origin`, if all goes well. */
  readonly expectedGap: (
    origin: string,
    requests: number,
  ) => Effect.Effect<number, BumpError>;
}

/**
 * The gate as one site's requests pass it, a worker's included: it sets their
 * rate under "auto", and tells the reporter of it.
 */
export const openSiteGate = Effect.fnUntraced(function* (
  site: Site,
  transport: Transport,
): Effect.fn.Return<SiteGate, never, HostRates | Keeper> {
  const { gate, settings, unattended } = transport;
  if (settings.rate === 0)
    return { gate, expectedGap: () => Effect.succeed(0) };
  const [rates, keeper, reporter] = [
    yield* HostRates,
    yield* Keeper,
    yield* Reporter,
  ];
  const { autoRate } = settings;
  const rises = autoRate !== undefined && !unattended;
  const most = rises ? autoRate : settings.rate;
  const ceilingAt = (origin: string) =>
    autoRate === undefined
      ? Effect.succeed(settings.rate)
      : Effect.map(rates.crawlRate(transport, origin), (allowed) =>
          Math.min(allowed, most),
        );
  const stateAt = (origin: string) => rates.stateOf(new URL(origin).host);
  const paceName = (ceiling: number) => `auto ${ceiling}`;

  const holding: HostGate["Type"]["holding"] = (turn, work) =>
    Effect.gen(function* () {
      const ceiling = yield* ceilingAt(turn.origin);
      const rate = rises
        ? Math.min((yield* stateAt(turn.origin)).rate, ceiling)
        : ceiling;
      const limits = (turn.limits ?? []).map(([, limit]) => limit);
      reporter.rate?.(site.name, Math.min(rate, ...limits));
      const pace = rises ? paceName(ceiling) : undefined;
      return yield* gate.holding({ ...turn, rate, pace, unattended }, work);
    });

  const observe: HostGate["Type"]["observe"] = Effect.fnUntraced(
    function* (origin, seen) {
      const { host } = new URL(origin);
      // The request still has its connection, for which robots.txt would wait.
      const ceiling = Math.min(rates.knownCrawlRate(origin), most);
      const pause = seen.outcome === "served" ? 0 : yield* gate.paused(host);
      const rate = yield* rates.observe(host, { ...seen, pause }, ceiling);
      if (rate === undefined || pause > patience) return;
      const interval = 1000 / Math.min(rate, ceiling);
      yield* keeper.retime(lineAt(host), interval, paceName(ceiling));
    },
  );

  return {
    gate: { ...gate, holding, observe: rises ? observe : undefined },
    expectedGap: Effect.fnUntraced(function* (origin, requests) {
      const ceiling = yield* ceilingAt(origin);
      return rises && requests > 0
        ? timeFor(yield* stateAt(origin), requests, ceiling) / requests
        : 1000 / ceiling;
    }),
  };
});
