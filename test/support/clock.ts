import * as Clock from "effect/Clock";
import * as Duration from "effect/Duration";
import * as Effect from "effect/Effect";

/** A clock that runs as the real one does, and jumps over every sleep of the effects given to it. */
export const skippingClock = () => {
  let skipped = 0;
  const now = () => Date.now() + skipped + controls.ahead;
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
  const controls = {
    /** Sets the date forward or back, and no timer. */
    ahead: 0,
    now,
    skip,
    skipped: () => skipped,
    on: Effect.withClock(clock),
  };
  return controls;
};
