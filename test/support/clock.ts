import * as Clock from "effect/Clock";
import * as Duration from "effect/Duration";
import * as Effect from "effect/Effect";

/** A clock that can be set, and on which a wait passes at once. */
export const settableClock = () => {
  const clock = Object.assign(Object.create(Clock.make()), {
    ahead: 0,
    unsafeCurrentTimeMillis: () => Date.now() + clock.ahead,
    currentTimeMillis: Effect.sync(() => clock.unsafeCurrentTimeMillis()),
    sleep: (duration) =>
      Effect.sync(() => {
        clock.ahead += Math.ceil(Duration.toMillis(duration));
      }),
  });
  return clock;
};
