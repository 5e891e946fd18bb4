import type { Clock } from "effect/Clock";
import * as Effect from "effect/Effect";
import { bracket } from "../base/bracket.ts";
import type { Keeper, Terms } from "./keeper.ts";
import { Line, type Place } from "./line.ts";

export interface Turns
  extends Pick<Keeper["Type"], "hold" | "holding" | "retime"> {
  readonly isHeld: (name: string) => boolean;
}

const admission = (place: Place): Effect.Effect<void> =>
  Effect.async((wake) => {
    if (place.admitted) wake(Effect.void);
    else place.wake = wake;
  });

const noTerms: Terms = {};

/** Named lines, within one process. */
export const makeTurns = (): Turns => {
  const lines = new Map<string, Line>();

  const join = (
    name: string,
    permits: number,
    terms?: Terms,
    clock?: Clock,
  ) => {
    const line = lines.get(name) ?? new Line();
    lines.set(name, line);
    line.clock = clock ?? line.clock;
    return { name, line, place: line.join(permits, terms ?? noTerms) };
  };

  const leave = ({ name, line, place }: ReturnType<typeof join>): void => {
    line.leave(place);
    if (line.isEmpty && !line.clock) lines.delete(name);
  };

  const timed = <A, E, R>(
    terms: Terms | undefined,
    use: (clock?: Clock) => Effect.Effect<A, E, R>,
  ) => (terms ? Effect.clockWith(use) : use());

  return {
    hold: (name, permits, terms) =>
      timed(terms, (clock) =>
        Effect.acquireRelease(
          Effect.sync(() => join(name, permits, terms, clock)),
          (held) => Effect.sync(() => leave(held)),
        ).pipe(Effect.flatMap(({ place }) => admission(place))),
      ),
    holding: (name, permits, work, terms) =>
      timed(terms, (clock) =>
        bracket(
          () => join(name, permits, terms, clock),
          ({ place }) =>
            place.admitted
              ? work
              : Effect.flatMap(admission(place), () => work),
          leave,
        ),
      ),
    retime: (name, interval, pace) =>
      Effect.sync(() => lines.get(name)?.retime(interval, pace)),
    isHeld: (name) => lines.get(name)?.isEmpty === false,
  };
};
