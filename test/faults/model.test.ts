import { expect, test } from "vitest";
import { sized } from "../support/size.ts";
import { runMisled, runModel } from "./model.ts";
import { worlds } from "./worlds.ts";

test.each(Object.keys(worlds))(
  "%s: a changing site, mirrored through faults and kills, is held whole",
  async (engine) => {
    const [rounds, signalEvery] = sized([8, 6], [18, 10]);
    const story = { engine, seed: 2, rounds, signalEvery };
    const { broken, log } = await runModel(story);
    expect(broken, log.join("\n")).toEqual([]);
  },
);

test.each(sized(["vichan", "danbooru"], Object.keys(worlds)))(
  "%s: of a site that misleads, all is held or named",
  async (engine) => {
    const { broken, log } = await runMisled({ engine, seed: 1 });
    expect(broken, log.join("\n")).toEqual([]);
  },
);
