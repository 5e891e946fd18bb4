import * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";
import type { Observation } from "./auto-rate.ts";
import type { HostGate, Turn } from "./gate.ts";

const outcomeOf = (status = 500): Observation["outcome"] => {
  // nginx refuses with 503, unless it is told otherwise.
  if (status === 429 || status === 503) return "refused";
  return status >= 500 ? "failed" : "served";
};

/** Times a request for the gate. `ask` is to call `note` as the reply's head comes. */
export const observed = <A>(
  observe: NonNullable<HostGate["Type"]["observe"]>,
  request: { url: URL; method?: string; yields?: Turn["yields"] },
  ask: (note: (status: number) => void) => Effect.Effect<A, BumpError>,
): Effect.Effect<A, BumpError> =>
  Effect.gen(function* () {
    const { url, method = "GET", yields } = request;
    const began = performance.now();
    const { active } = performance.eventLoopUtilization();
    let head: { status: number; latency: number; busy: number } | undefined;
    const result = yield* Effect.either(
      ask((status) => {
        const busy = performance.eventLoopUtilization().active - active;
        head = {
          status,
          latency: performance.now() - began,
          busy: Math.max(busy, 0),
        };
      }),
    );
    const took = performance.now() - began;
    const ending = /\.(json|html|php|js)$/.exec(url.pathname)?.[1] ?? "";
    yield* observe(url.origin, {
      kind: yields ? "file" : `${method} ${ending}`,
      // A query can hold a key, and a worker sends this through Redis.
      address: url.pathname.slice(-200),
      latency: head?.latency ?? took,
      busy: head?.busy,
      took,
      outcome: outcomeOf(head?.status),
    });
    return yield* result;
  });
