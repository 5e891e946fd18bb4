import * as Clock from "effect/Clock";
import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { Keeper } from "../archive/keeper.ts";
import { table } from "../archive/table.ts";
import type { BumpError } from "../base/error.ts";
import { inform } from "../base/reporter.ts";
import { formatDuration } from "../base/units.ts";
import { startRate } from "../config/rate.ts";
import {
  type AutoRate,
  begin,
  type Observation,
  observe,
  type Remembered,
  safeRate,
} from "./auto-rate.ts";
import { isCurrent, type Robots, readRobots } from "./robots.ts";
import type { Transport } from "./transport.ts";

/** By host. */
const remembered = table<Remembered>("rate");

interface Host {
  state: AutoRate;
  /** The safe rate that the archive has. */
  kept: number | undefined;
}

/** It never goes back, unlike the date. */
const steadyNow = Effect.map(
  Clock.currentTimeNanos,
  (now) => Number(now) / 1e6,
);

const isNews = (safe: number | undefined, kept: number | undefined) =>
  safe && kept ? Math.abs(safe / kept - 1) > 0.03 : safe !== kept;

const makeHostRates = Effect.map(Keeper, (keeper) => {
  const hosts = new Map<string, Host>();
  const rules = new Map<string, Robots>();

  const hostOf = Effect.fnUntraced(function* (name: string) {
    const known = hosts.get(name);
    if (known) return known;
    const held = yield* remembered.getFrom(keeper, [name]);
    const age = (yield* Clock.currentTimeMillis) - (held?.at ?? 0);
    const state = begin(yield* steadyNow, held?.safe, age);
    const host: Host = hosts.get(name) ?? { state, kept: safeRate(state) };
    hosts.set(name, host);
    return host;
  });

  return {
    stateOf: (name: string) => Effect.map(hostOf(name), ({ state }) => state),

    /** Takes a reply into account, and gives the new rate if it has changed. */
    observe: Effect.fnUntraced(function* (
      name: string,
      seen: Observation,
      ceiling: number,
    ) {
      const [host, now] = [yield* hostOf(name), yield* steadyNow];
      const before = host.state;
      const after = observe(before, seen, now, ceiling);
      host.state = after;
      const safe = safeRate(after);
      if (isNews(safe, host.kept) || after.limit !== before.limit) {
        host.kept = safe;
        const at = yield* Clock.currentTimeMillis;
        yield* keeper.commit([
          safe ? remembered.put([name], { safe, at }) : remembered.del([name]),
        ]);
      }
      return after.rate === before.rate ? undefined : host.state.rate;
    }),

    /** What `crawlRate` last gave. It asks the host nothing. */
    knownCrawlRate: (origin: string) => 1000 / (rules.get(origin)?.delay ?? 0),

    /** The most requests a second that the host's robots.txt allows. */
    crawlRate: Effect.fnUntraced(function* (
      transport: Transport,
      origin: string,
    ): Effect.fn.Return<number, BumpError> {
      const known = rules.get(origin);
      const now = yield* Clock.currentTimeMillis;
      if (known && isCurrent(known, now, transport)) return 1000 / known.delay;
      const found = yield* readRobots(keeper, transport, origin);
      const isNew = rules.get(origin)?.delay !== found.delay;
      rules.set(origin, found);
      if (isNew && found.delay > 1000 / startRate) {
        yield* inform(
          `${new URL(origin).host} asks in its robots.txt for ${formatDuration(found.delay)} between requests. If its admin allows more, give a number as --rate.`,
        );
      }
      // To ask for the rules was a request too.
      if (found.at >= now) yield* Effect.sleep(found.delay);
      return 1000 / found.delay;
    }),
  };
});

/** What this process knows of each host's pace, for `--rate auto`. */
export class HostRates extends Context.Tag("bump/HostRates")<
  HostRates,
  Effect.Effect.Success<typeof makeHostRates>
>() {
  static readonly layer = Layer.effect(HostRates, makeHostRates);
}
