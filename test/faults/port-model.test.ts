import { expect, it } from "vitest";
import { portTargets, runPortModel } from "./port-model.ts";

it.each(portTargets)(
  "a port keeps its promises to a hostile %s",
  async (name) => {
    let finished = 0;
    for (const seed of [1, 2, 3]) {
      const story = await runPortModel({ engine: name, seed });
      expect(story.broken, `seed ${seed}\n${story.log.join("\n")}`).toEqual([]);
      finished += Number(story.finished);
    }
    expect(finished).toBeGreaterThan(0);
  },
);
