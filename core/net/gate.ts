import * as Clock from "effect/Clock";
import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { Keeper } from "../archive/keeper.ts";
import { table, transact } from "../archive/table.ts";
import { type BumpError, failure } from "../base/error.ts";
import { formatDuration } from "../base/units.ts";

/** A host's request to be left alone. */
export interface Pause {
  readonly since: number;
  readonly until: number;
}

/** By host. */
const pauses = table<Pause>("pause");

/** Nothing is left of a pause that began after `now`: the clock was set back. */
const pauseLeft = (pause: Pause | undefined, now: number): number =>
  pause === undefined || now < pause.since ? 0 : Math.max(0, pause.until - now);

/** What every process that talks to a host shares: turns, pace and pauses. */
export class HostGate extends Context.Tag("bump/HostGate")<
  HostGate,
  Pick<Keeper["Type"], "holding" | "pace"> & {
    /** Milliseconds until the host may be asked again. */
    readonly paused: (host: string) => Effect.Effect<number, BumpError>;
    /** Never shortens a pause. */
    readonly pause: (
      host: string,
      millis: number,
    ) => Effect.Effect<void, BumpError>;
  }
>() {}

/** The gate of the processes that share one archive. */
export const archiveGate = Layer.effect(
  HostGate,
  Effect.map(Keeper, (keeper) => {
    const read = (host: string) =>
      Effect.zip(pauses.getFrom(keeper, [host]), Clock.currentTimeMillis);
    return {
      holding: keeper.holding,
      pace: keeper.pace,
      paused: (host) =>
        Effect.flatMap(pauses.getFrom(keeper, [host]), (held) =>
          held
            ? Effect.map(Clock.currentTimeMillis, (now) => pauseLeft(held, now))
            : Effect.succeed(0),
        ),
      pause: (host, millis) =>
        transact(
          Effect.map(read(host), ([held, now]) => {
            const pause = { since: now, until: now + millis };
            const writes = [
              pauses.expect([host], held),
              pauses.put([host], pause),
            ];
            return [undefined, pauseLeft(held, now) < millis ? writes : []];
          }),
        ).pipe(Effect.provideService(Keeper, keeper)),
    };
  }),
);

/** A longer pause is not sat out: the work fails, and is taken up later. */
export const patience = 15_000;

export const throttled = (
  host: string,
  left: number,
  status?: number,
  timedOut?: boolean,
) =>
  failure(
    "throttled",
    `${host} has asked for a pause${status ? ` (HTTP ${status})` : ""}. bump sends it nothing for ${formatDuration(left)}; run the command again then, perhaps with a lower --rate.`,
    { retryAfter: left, status, timedOut },
  );

export interface Turn {
  readonly host: string;
  readonly connections: number;
  /** Each pace to keep, by name, in requests a second. */
  readonly rates: ReadonlyArray<readonly [name: string, rate: number]>;
}

const awaitPace = Effect.fnUntraced(function* (
  gate: HostGate["Type"],
  { host, rates }: Turn,
) {
  let left = yield* gate.paused(host);
  do {
    if (left > patience) return yield* throttled(host, left);
    if (left > 0) yield* Effect.sleep(left);
    else if (rates.length === 0) return;
    for (const [name, rate] of rates) yield* gate.pace(name, 1000 / rate);
    left = yield* gate.paused(host);
  } while (left > 0);
});

/** Waits for the right to send one request, which lasts while `work` does. */
export const withTurn = <A, R>(
  gate: HostGate["Type"],
  turn: Turn,
  work: Effect.Effect<A, BumpError, R>,
): Effect.Effect<A, BumpError, R> =>
  gate.holding(
    `connection ${turn.host}`,
    turn.connections,
    Effect.flatMap(awaitPace(gate, turn), () => work),
  );
