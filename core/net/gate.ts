import * as Clock from "effect/Clock";
import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { awaitPace, Keeper, type Terms } from "../archive/keeper.ts";
import { table, transact } from "../archive/table.ts";
import { type BumpError, failure } from "../base/error.ts";
import { formatDuration } from "../base/units.ts";
import type { Observation } from "./auto-rate.ts";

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

export type Limits = ReadonlyArray<readonly [name: string, rate: number]>;

/** What one request asks of its host's line. */
export interface Turn {
  readonly origin: string;
  readonly host: string;
  readonly connections: number;
  /** Requests a second; 0 for no limit. */
  readonly rate: number;
  /** Names a rate that changes, so that its takers stay together. */
  readonly pace?: string;
  /** Lower rates that it must keep too, by name. */
  readonly limits?: Limits;
  /** A file, which goes after all text. */
  readonly yields?: Terms["yields"];
  readonly unattended?: boolean;
}

/** What every process that talks to a host shares: turns, pace and pauses. */
export class HostGate extends Context.Tag("bump/HostGate")<
  HostGate,
  {
    /** Waits for a connection and a slot of the rate, which come together. */
    readonly holding: <A, E, R>(
      turn: Turn,
      work: Effect.Effect<A, E, R>,
    ) => Effect.Effect<A, E | BumpError, R>;
    /** Returns at least `interval` milliseconds after the last call with `name`. */
    readonly pace: (
      name: string,
      interval: number,
    ) => Effect.Effect<void, BumpError>;
    /** Takes what became of a request, if the rate follows that. */
    readonly observe?: (
      origin: string,
      seen: Observation,
    ) => Effect.Effect<void, BumpError>;
    /** Milliseconds until the host may be asked again. */
    readonly paused: (host: string) => Effect.Effect<number, BumpError>;
    /** Never shortens a pause. */
    readonly pause: (
      host: string,
      millis: number,
    ) => Effect.Effect<void, BumpError>;
  }
>() {}

/** Files expire too, and the daemon's text may never end, so its files get one slot in so many. */
const filesTurn = 4;

export const lineAt = (host: string) => `connection ${host}`;

/** The gate of the processes that share one archive. */
export const archiveGate = Layer.effect(
  HostGate,
  Effect.map(Keeper, (keeper) => {
    const read = (host: string) =>
      Effect.zip(pauses.getFrom(keeper, [host]), Clock.currentTimeMillis);
    return {
      holding: ({ host, connections, rate, pace, yields, unattended }, work) =>
        keeper.holding(lineAt(host), connections, work, {
          pace:
            rate === 0
              ? undefined
              : { name: pace ?? `${rate}`, interval: 1000 / rate },
          yields,
          patience:
            yields && unattended
              ? (filesTurn * 1000) / (rate || 20)
              : undefined,
        }),
      pace: (name, interval) => awaitPace(keeper, name, interval),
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
        ).pipe(
          Effect.provideService(Keeper, keeper),
          // Those in line will fail, and need not wait for their slots to hear it.
          Effect.tap(() =>
            millis > patience ? keeper.retime(lineAt(host), 0) : Effect.void,
          ),
        ),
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

/** After a pause, text is back in line before the files. */
const headStart = 20;

/** Waits for the right to send one request, which lasts while `work` does. */
export const withTurn = <A, R>(
  gate: HostGate["Type"],
  turn: Turn,
  work: Effect.Effect<A, BumpError, R>,
): Effect.Effect<A, BumpError, R> => {
  const { host, rate, yields, limits = [] } = turn;
  let left = 0;
  /** Gives nothing, and notes what is `left`, if the host has asked for a pause. */
  const unlessPaused = (next: Effect.Effect<A | undefined, BumpError, R>) =>
    Effect.flatMap(gate.paused(host), (millis) => {
      left = millis;
      return left > 0 ? Effect.succeed(undefined) : next;
    });
  const limited = limits.reduce(
    (next, [name, rate]) =>
      unlessPaused(Effect.zipRight(gate.pace(name, 1000 / rate), next)),
    unlessPaused(work),
  );
  const inTurn = gate.holding(turn, limited);
  const attempt: Effect.Effect<A, BumpError, R> = Effect.flatMap(
    rate === 0 ? inTurn : unlessPaused(inTurn),
    (answer) => {
      if (left === 0) return Effect.succeed(answer as A);
      if (left > patience) return throttled(host, left);
      return Effect.delay(attempt, left + (yields ? headStart : 0));
    },
  );
  return attempt;
};
