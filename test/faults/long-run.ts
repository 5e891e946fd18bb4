import { parseArgs } from "node:util";
import { runModel } from "./model.ts";
import { worlds } from "./worlds.ts";

const { values } = parseArgs({
  options: {
    engine: { type: "string", multiple: true, default: Object.keys(worlds) },
    seed: { type: "string", default: "1" },
    seeds: { type: "string", default: "100" },
    rounds: { type: "string", default: "40" },
    log: { type: "boolean" },
  },
});

for (let at = 0; at < Number(values.seeds); at++) {
  const seed = Number(values.seed) + at;
  const stories = values.engine.map(async (engine) => {
    const rounds = Number(values.rounds);
    const story = { engine, seed, rounds, signalEvery: 20 };
    const { broken, log } = await runModel(story);
    if (values.log) console.log(log.join("\n"));
    console.log(`${engine}, seed ${seed}: ${broken.join("; ") || "ok"}`);
    if (broken.length > 0) process.exitCode = 1;
  });
  await Promise.all(stories);
}
