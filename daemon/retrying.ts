import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import { type BumpError, failure, messageOf } from "../core/base/error.ts";
import { warn } from "../core/base/reporter.ts";
import { formatDuration } from "../core/base/units.ts";

/** Makes a crash an ordinary failure, so that it ends no other work. */
export const contained = <A, R>(work: Effect.Effect<A, BumpError, R>) =>
  Effect.catchAllDefect(work, (defect) =>
    failure(
      "malformed",
      `This is a fault in bump or a plugin; please report it. ${(defect instanceof Error && defect.stack) || messageOf(defect)}`,
    ),
  );

const firstPause = 5000;
const longestPause = 3_600_000;

/** Runs work until it returns, with a growing pause after each failure. */
export const retrying = Effect.fnUntraced(function* <R>(
  label: string,
  work: Effect.Effect<unknown, BumpError, R>,
) {
  for (let pause = firstPause; ; pause = Math.min(pause * 2, longestPause)) {
    const began = yield* Clock.currentTimeNanos;
    const outcome = yield* Effect.either(contained(work));
    if (Either.isRight(outcome)) return;
    const lasted = Number((yield* Clock.currentTimeNanos) - began) / 1e6;
    if (lasted > longestPause) pause = firstPause;
    const { message, retryAfter = 0 } = outcome.left;
    const wait = Math.max(pause, retryAfter);
    yield* warn(
      `${label} failed: ${message.replace(/\.$/, "")}. Next try in ${formatDuration(wait)}.`,
    );
    yield* Effect.sleep(wait);
  }
});

/** Runs work again and again, with a pause after each time. */
export const regularly = <A, E, R>(
  work: Effect.Effect<A, E, R>,
  pause: number,
) => Effect.forever(Effect.zipRight(work, Effect.sleep(pause)));
