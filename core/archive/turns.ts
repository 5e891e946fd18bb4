import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { bracket } from "../base/bracket.ts";
import type { Keeper } from "./keeper.ts";

interface Line {
  readonly name: string;
  holders: number;
  readonly waiting: Place[];
}

interface Place {
  readonly line: Line;
  readonly permits: number;
  admitted: boolean;
  wake?: (admitted: Effect.Effect<void>) => void;
}

export interface Turns
  extends Pick<Keeper["Type"], "hold" | "holding" | "pace"> {
  readonly isHeld: (name: string) => boolean;
}

const admission = (place: Place): Effect.Effect<void> =>
  Effect.async((wake) => {
    if (place.admitted) wake(Effect.void);
    else place.wake = wake;
  });

/** Named first-come queues and pacing, within one process. */
export const makeTurns = (): Turns => {
  const lines = new Map<string, Line>();
  const lastTurns = new Map<string, bigint>();

  const admit = (line: Line): void => {
    for (let next = line.waiting[0]; next; next = line.waiting[0]) {
      if (line.holders >= next.permits) return;
      line.waiting.shift();
      line.holders += 1;
      next.admitted = true;
      next.wake?.(Effect.void);
    }
    if (line.holders === 0) lines.delete(line.name);
  };

  const join = (name: string, permits: number): Place => {
    const line = lines.get(name) ?? { name, holders: 0, waiting: [] };
    const place = { line, permits, admitted: false };
    lines.set(name, line);
    line.waiting.push(place);
    admit(line);
    return place;
  };

  const leave = (place: Place): void => {
    const { line } = place;
    if (place.admitted) line.holders -= 1;
    else line.waiting.splice(line.waiting.indexOf(place), 1);
    admit(line);
  };

  const hold: Turns["hold"] = (name, permits) =>
    Effect.acquireRelease(
      Effect.sync(() => join(name, permits)),
      (place) => Effect.sync(() => leave(place)),
    ).pipe(Effect.flatMap(admission));

  const holding: Turns["holding"] = (name, permits, work) =>
    bracket(
      () => join(name, permits),
      (place) =>
        place.admitted ? work : Effect.flatMap(admission(place), () => work),
      leave,
    );

  // The nanosecond clock is monotonic, so setting the date changes no pace.
  const wait = Effect.fnUntraced(function* (name: string, interval: number) {
    const last = lastTurns.get(name);
    if (last !== undefined) {
      const waited = Number((yield* Clock.currentTimeNanos) - last) / 1e6;
      if (waited < interval) yield* Effect.sleep(Math.ceil(interval - waited));
    }
    lastTurns.set(name, yield* Clock.currentTimeNanos);
  });

  return {
    hold,
    holding,
    pace: (name, interval) => holding(`pace ${name}`, 1, wait(name, interval)),
    isHeld: (name) => lines.has(name),
  };
};
