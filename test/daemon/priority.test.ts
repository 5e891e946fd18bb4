import { it } from "@effect/vitest";
import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";
import * as TestClock from "effect/TestClock";
import { expect } from "vitest";
import { makePriorities } from "../../daemon/watch/priority.ts";

it.effect(
  "passes that never end hold up no other site, and their own not for long",
  () =>
    Effect.gen(function* () {
      const wayOf = makePriorities();
      const ran: string[] = [];
      const note = (name: string) => Effect.sync(() => ran.push(name));
      for (let n = 0; n < 3; n++)
        yield* Effect.fork(wayOf("a").forText(Effect.never));
      yield* TestClock.adjust(1);
      yield* Effect.fork(wayOf("a").forText(note("text of a")));
      yield* Effect.fork(Effect.tap(wayOf("a").forFile, note("file of a")));
      yield* wayOf("b").forText(note("text of b"));
      yield* TestClock.adjust("1 second");
      expect(ran).toEqual(["text of b"]);
      yield* TestClock.adjust("30 seconds");
      expect(ran).toEqual(["text of b", "file of a", "text of a"]);
    }),
);

it.effect("a pass ends with the watch that began it", () =>
  Effect.gen(function* () {
    let ended = false;
    const pass = Effect.onInterrupt(Effect.never, () =>
      Effect.sync(() => {
        ended = true;
      }),
    );
    const watch = yield* Effect.fork(makePriorities()("a").forText(pass));
    yield* TestClock.adjust("1 minute");
    yield* Fiber.interrupt(watch);
    expect(ended).toBe(true);
  }),
);
