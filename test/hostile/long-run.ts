import { fork } from "node:child_process";
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { seeded } from "../support/random.ts";
import { copies, fuzzCopies } from "./packs.ts";
import { feed, mixture, pumped, subjects } from "./subjects.ts";

const { values } = parseArgs({
  options: {
    subject: {
      type: "string",
      multiple: true,
      default: Object.keys({ ...subjects, ...copies }),
    },
    seed: { type: "string", default: "1" },
    shapes: { type: "string", default: "2000" },
  },
});

/** Processor time in milliseconds, which other work on the machine hardly moves. */
const cost = (name: string, text: string) => {
  const before = process.cpuUsage();
  feed(name, text);
  return process.cpuUsage(before).user / 1000;
};

/** Whether each doubling of the text about quadruples the work, until that is long. */
const outgrows = (name: string, shape) => {
  // A scan that starts again at each of only 1,000 characters would pass unnoticed.
  const least = Math.max(1000, Math.ceil(5000 / (shape[1] + shape[3]).length));
  let last = cost(name, pumped(shape, least));
  if (last < 4) return false;
  for (
    let times = 2 * least, doublings = 0;
    doublings < 2 || last < 400;
    times *= 2
  ) {
    const next = cost(name, pumped(shape, times));
    if (next < 2.7 * last) return false;
    last = next;
    doublings++;
  }
  return true;
};

const fuzzText = (name: string, seed: number, shapes: number) => {
  const random = seeded(seed);
  const some = (least: number) =>
    mixture(name, random, least + random.below(2));
  const found: string[] = [];
  for (let at = 0; at < shapes && found.length < 5; at++) {
    const shape = [some(0) + some(0), some(1), some(0), some(0)];
    const note = (fault) => found.push(`${JSON.stringify(shape)}: ${fault}`);
    try {
      if (outgrows(name, shape)) note("worse than linear");
    } catch (thrown) {
      note(thrown);
    }
  }
  return found;
};

const fuzz = async (name: string) => {
  const [seed, shapes] = [Number(values.seed), Number(values.shapes)];
  // An import costs several parses.
  const found = await (name in copies
    ? fuzzCopies(name, seed, shapes / 4)
    : fuzzText(name, seed, shapes));
  for (const fault of found) console.log(`${name}: ${fault}`);
  if (found.length > 0) process.exitCode = 1;
  else console.log(`${name}: ok`);
};

// One process for each core, which asks for a subject whenever it is idle.
if (process.send) {
  process.on("message", (name: string) =>
    fuzz(name).then(() => process.send("idle")),
  );
  process.send("idle");
} else {
  const left = [...values.subject];
  for (const _ of left.slice(0, availableParallelism())) {
    const job = fork(import.meta.filename, process.argv.slice(2));
    job.on("message", () =>
      left.length > 0 ? job.send(left.shift()) : job.disconnect(),
    );
    job.on("exit", (status) => {
      if (status !== 0) process.exitCode = 1;
    });
  }
}
