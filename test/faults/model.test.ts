import { expect, test } from "vitest";
import { runModel } from "./model.ts";
import { worlds } from "./worlds.ts";

test.each(Object.keys(worlds))(
  "%s: a changing site, mirrored through faults and kills, is held whole",
  async (engine) => {
    const story = { engine, seed: 2, rounds: 18, signalEvery: 10 };
    const { broken, log } = await runModel(story);
    expect(broken, log.join("\n")).toEqual([]);
  },
  600_000,
);
