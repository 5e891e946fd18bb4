import { parseArgs } from "node:util";
import { seeded } from "../support/random.ts";
import { feed, mixture, pumped, subjects } from "./subjects.ts";

const { values } = parseArgs({
  options: {
    subject: { type: "string", multiple: true, default: Object.keys(subjects) },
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
  let last = cost(name, pumped(shape, 1000));
  if (last < 4) return false;
  for (
    let times = 2000, doublings = 0;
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

for (const name of values.subject) {
  const random = seeded(Number(values.seed));
  const some = (least: number) =>
    mixture(name, random, least + random.below(2));
  let found = 0;
  for (let at = 0; at < Number(values.shapes) && found < 5; at++) {
    const shape = [some(0) + some(0), some(1), some(0), some(0)];
    let fault: string | undefined;
    try {
      if (outgrows(name, shape)) fault = "worse than linear";
    } catch (thrown) {
      fault = String(thrown);
    }
    if (fault === undefined) continue;
    console.log(`${name}: ${JSON.stringify(shape)}: ${fault}`);
    process.exitCode = 1;
    found++;
  }
  if (found === 0) console.log(`${name}: ok`);
}
