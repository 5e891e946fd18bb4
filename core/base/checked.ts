import * as Effect from "effect/Effect";
import { BumpError } from "./error.ts";

/** Runs a pure step that throws its expected failures. Anything else stays a defect. */
export const checked = <A>(step: () => A): Effect.Effect<A, BumpError> =>
  Effect.suspend(() => {
    try {
      return Effect.succeed(step());
    } catch (thrown) {
      if (thrown instanceof BumpError) return thrown;
      throw thrown;
    }
  });
