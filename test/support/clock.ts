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

/** A clock that runs as the real one does, and jumps over every sleep of the effects given to it. */
export const skippingClock = () => {
  let skipped = 0;
  const now = () => Date.now() + skipped;
  const nanos = () => process.hrtime.bigint() + BigInt(skipped) * 1_000_000n;
  const skip = (millis: number) => {
    skipped += Math.ceil(millis);
  };
  const clock: Clock.Clock = {
    [Clock.ClockTypeId]: Clock.ClockTypeId,
    unsafeCurrentTimeMillis: now,
    currentTimeMillis: Effect.sync(now),
    unsafeCurrentTimeNanos: nanos,
    currentTimeNanos: Effect.sync(nanos),
    sleep: (time) =>
      Effect.promise(() => new Promise(setImmediate)).pipe(
        Effect.map(() => skip(Duration.toMillis(time))),
      ),
  };
  return { now, skip, skipped: () => skipped, on: Effect.withClock(clock) };
};
