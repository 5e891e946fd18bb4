import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";

/**
 * `Effect.acquireUseRelease` for steps that neither wait nor fail. It takes
 * half the runtime's steps, and a small part of what a scope takes.
 */
export const bracket = <Held, A, E, R>(
  acquire: () => Held,
  use: (held: Held) => Effect.Effect<A, E, R>,
  release: (held: Held) => void,
): Effect.Effect<A, E, R> =>
  Effect.uninterruptibleMask((restore) => {
    const held = acquire();
    return Effect.matchCauseEffect(restore(Effect.suspend(() => use(held))), {
      onFailure: (cause) => {
        release(held);
        return Exit.failCause(cause);
      },
      onSuccess: (value) => {
        release(held);
        return Exit.succeed(value);
      },
    });
  });
