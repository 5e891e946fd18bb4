import { it } from "@effect/vitest";
import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as TestClock from "effect/TestClock";
import { expect } from "vitest";
import { makeTurns } from "../../../core/archive/turns.ts";

const pace = (interval, name = `${interval}`) => ({ name, interval });

const lineOf = (permits) => {
  const turns = makeTurns();
  const log = [];
  const take = (name, terms, takes = 0, times = 1) =>
    Clock.currentTimeMillis.pipe(
      Effect.map((now) => log.push(`${name} ${now}`)),
      Effect.zipRight(Effect.sleep(takes)),
      (work) => turns.holding("host", permits, work, terms),
      Effect.repeatN(times - 1),
      Effect.fork,
      Effect.zipRight(Effect.yieldNow()),
    );
  const pass = (millis) =>
    Effect.repeatN(TestClock.adjust(50), millis / 50 - 1);
  return { turns, log, take, pass };
};

it.effect("text takes the next slot, however long files have waited", () =>
  Effect.gen(function* () {
    const { log, take, pass } = lineOf(4);
    for (const _ of [1, 2, 3])
      yield* take("file", { pace: pace(100), yields: "brief" });
    yield* pass(50);
    yield* take("text", { pace: pace(100) }, 0, 2);
    yield* pass(400);
    expect(log.join()).toBe("file 0,text 100,text 200,file 300,file 400");
  }),
);

it.effect(
  "long files leave a connection, and brief ones while text is about",
  () =>
    Effect.gen(function* () {
      const long = lineOf(2);
      for (const _ of [1, 2])
        yield* long.take("file", { yields: "long" }, 9000);
      yield* long.take("text", {});
      expect(long.log).toEqual(["file 0", "text 0"]);

      const { log, take, pass } = lineOf(2);
      yield* take("text", {});
      for (const _ of [1, 2]) yield* take("file", { yields: "brief" }, 9000);
      yield* pass(300);
      yield* take("text", {});
      yield* pass(600);
      expect(log.join()).toBe("text 0,file 0,text 300,file 800");
    }),
);

it.effect("a patient file is not kept out by text that never ends", () =>
  Effect.gen(function* () {
    const { log, take, pass } = lineOf(1);
    for (const _ of [1, 2]) yield* take("text", {}, 100, 20);
    yield* take("file", { yields: "long", patience: 500 }, 100, 2);
    yield* pass(1300);
    expect(log.filter((one) => one.startsWith("file"))).toEqual([
      "file 500",
      "file 1100",
    ]);
  }),
);

it.effect("a slow pace and a fast one each hold, within the fast one", () =>
  Effect.gen(function* () {
    const { turns, log, take, pass } = lineOf(4);
    yield* take("slow", { pace: pace(500) }, 0, 9);
    for (const _ of [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13])
      yield* take("fast", { pace: pace(100, "auto") });
    yield* pass(300);
    yield* turns.retime("host", 200, "auto");
    yield* pass(700);
    expect(log.join()).toBe(
      "slow 0,fast 100,fast 200,fast 300,slow 500,fast 700,fast 900",
    );
  }),
);
