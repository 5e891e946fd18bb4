import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";
import { expect, test } from "vitest";
import { makeTurns } from "../../../core/archive/turns.ts";

test("turns go in order of arrival, and end however the work does", async () => {
  const turns = makeTurns();
  const log = [];
  const take = (name, work) =>
    Effect.runFork(
      turns.holding(
        "line",
        1,
        Effect.andThen(
          Effect.sync(() => log.push(name)),
          work,
        ),
      ),
    );
  const first = take("interrupted", Effect.never);
  const impatient = take("gives up waiting", Effect.void);
  const rest = [
    take("fails", Effect.fail("no")),
    take("dies", Effect.die("no")),
    Effect.runFork(
      turns.hold("line", 1).pipe(
        Effect.andThen(() => log.push("scoped")),
        Effect.scoped,
      ),
    ),
    take("succeeds", Effect.void),
  ];
  await Effect.runPromise(Fiber.interrupt(impatient));
  expect([log, turns.isHeld("line")]).toEqual([["interrupted"], true]);
  await Effect.runPromise(Fiber.interrupt(first));
  await Effect.runPromise(Fiber.awaitAll(rest));
  expect(log).toEqual(["interrupted", "fails", "dies", "scoped", "succeeds"]);
  expect(turns.isHeld("line")).toBe(false);
});
