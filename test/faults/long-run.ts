import { fork } from "node:child_process";
import { mkdtempSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";

const { values } = parseArgs({
  options: {
    engine: { type: "string", multiple: true },
    story: {
      type: "string",
      multiple: true,
      default: ["faults", "misled", "port"],
    },
    seed: { type: "string", default: "1" },
    seeds: { type: "string", default: "20" },
    rounds: { type: "string", default: "20" },
    jobs: { type: "string", default: String(availableParallelism()) },
    job: { type: "string" },
    log: { type: "boolean" },
  },
});
const [seeds, jobs] = [Number(values.seeds), Number(values.jobs)];

/** A story spends part of its time waiting for a stalled reply. */
const storiesAtOnce = 4;

/** The same seed may not tell the same story again, so a failure's log is kept. */
const keep = (log: string[]) => {
  const path = join(mkdtempSync(join(tmpdir(), "bump-fault-")), "log");
  writeFileSync(path, `${log.join("\n")}\n`);
  return path;
};

/** Tells the stories of every seed that is this job's. Gives whether all kept their promises. */
const tellShare = async (job: number) => {
  const { runMisled, runModel } = await import("./model.ts");
  const { worlds } = await import("./worlds.ts");
  const { portTargets, runPortModel } = await import("./port-model.ts");
  const tellers = { faults: runModel, misled: runMisled, port: runPortModel };
  const rounds = Number(values.rounds);
  const stories = Array.from({ length: seeds }, (_, at) => +values.seed + at)
    .filter((_, at) => at % jobs === job)
    .flatMap((seed) =>
      values.story.flatMap((kind) =>
        (values.engine ?? Object.keys(worlds)).map((engine) => ({
          kind,
          engine,
          seed,
          rounds,
          // Starting the built command costs as much as ten rounds.
          signalEvery: seed % 4 === 1 ? 20 : undefined,
        })),
      ),
    )
    .filter(
      ({ kind, engine }) => kind !== "port" || portTargets.includes(engine),
    )
    .values();
  let kept = true;
  const tell = async () => {
    for (const story of stories) {
      const { broken, log } = await tellers[story.kind](story);
      if (values.log) console.log(log.join("\n"));
      kept &&= broken.length === 0;
      const result = broken.length > 0 && `${broken.join("; ")} (${keep(log)})`;
      console.log(
        `${story.engine}, ${story.kind}, seed ${story.seed}: ${result || "ok"}`,
      );
    }
  };
  await Promise.all(Array.from({ length: storiesAtOnce }, tell));
  return kept;
};

if (values.job === undefined) {
  for (let job = 0; job < Math.min(jobs, seeds); job++)
    fork(import.meta.filename, [...process.argv.slice(2), `--job=${job}`]).on(
      "exit",
      (status) => {
        if (status !== 0) process.exitCode = 1;
      },
    );
} else process.exit((await tellShare(Number(values.job))) ? 0 : 1);

// The whole run, which names no story or seed, injures the database as well.
if (process.argv.length === 2) await import("./injuries-long-run.ts");
