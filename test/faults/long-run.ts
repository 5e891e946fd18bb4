import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { runModel } from "./model.ts";
import { worlds } from "./worlds.ts";

const { values } = parseArgs({
  options: {
    engine: { type: "string", multiple: true, default: Object.keys(worlds) },
    seed: { type: "string", default: "1" },
    seeds: { type: "string", default: "20" },
    rounds: { type: "string", default: "40" },
    log: { type: "boolean" },
  },
});

/** The same seed may not tell the same story again, so a failure's log is kept. */
const keep = (log: string[]) => {
  const path = join(mkdtempSync(join(tmpdir(), "bump-fault-")), "log");
  writeFileSync(path, `${log.join("\n")}\n`);
  return path;
};

for (let at = 0; at < Number(values.seeds); at++) {
  const seed = Number(values.seed) + at;
  const stories = values.engine.map(async (engine) => {
    const rounds = Number(values.rounds);
    const story = { engine, seed, rounds, signalEvery: 20 };
    const { broken, log } = await runModel(story);
    if (values.log) console.log(log.join("\n"));
    if (broken.length > 0) process.exitCode = 1;
    const result = broken.length > 0 && `${broken.join("; ")} (${keep(log)})`;
    console.log(`${engine}, seed ${seed}: ${result || "ok"}`);
  });
  await Promise.all(stories);
}
