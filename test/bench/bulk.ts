// npm run build && npx tsx test/bench/bulk.ts [--against other/dist/bump.js]
//   [--posts 50000] [--rounds 1] [--keep folder] [step...]
// The time of a mirror beside those of its bundles and its audit.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { picture } from "../../cli/demo/picture.ts";
import { vichan } from "../sites/engines.ts";
import { listenSite } from "../sites/site.ts";
import { bundle } from "../support/command.ts";
import { seeded } from "../support/random.ts";
import { wordAt, zipf } from "./big-archive.ts";
import { inScratch, measure, median } from "./measure.ts";

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    against: { type: "string" },
    posts: { type: "string", default: "50000" },
    rounds: { type: "string", default: "1" },
    keep: { type: "string" },
  },
});
const posts = Number(options.posts);
const files = Math.ceil(posts / 5);
const steps = positionals.length > 0 ? positionals : ["vichan-sql", "verify"];
const builds = {
  this: bundle,
  ...(options.against && { other: resolve(options.against) }),
};

const site = await listenSite(vichan);
const random = seeded(1);
for (let no = 1; no <= posts; no++) {
  const thread = no - ((no - 1) % 50);
  const words = Array.from({ length: 25 }, () =>
    wordAt(zipf(random, 50_000)),
  ).join(" ");
  site.post("b", {
    ...(no === thread
      ? { text: words }
      : { thread, text: `>>${no - 1}\n${words}` }),
    files: no % 5 === 1 ? [{ name: `${no}.png`, bytes: picture(no) }] : [],
  });
}

/** A step's arguments, and the check that it did the whole job. */
const stepFor = (name: string) => {
  if (name === "mirror") {
    return {
      args: ["mirror", site.boardUrl("b"), "--rate=0", "--concurrency=8"],
      check: ({ boards: [board] }) =>
        assert.deepEqual([board.newPosts, board.storedFiles], [posts, files]),
    };
  }
  if (name === "verify") {
    return {
      args: ["verify", "--bytes"],
      check: (found) =>
        assert.deepEqual([found.posts, found.blobs], [posts, files]),
    };
  }
  return {
    args: ["export", site.boardUrl("b"), "--to", name, "--out", name],
    check: ({ bytes }) => assert(bytes > posts * 100),
  };
};

const costs = new Map();
const record = (step: string, build: string, cost) =>
  costs.set(`${step} ${build}`, [
    ...(costs.get(`${step} ${build}`) ?? []),
    cost,
  ]);
const middle = (step: string, build: string, name = "wall s") =>
  median(costs.get(`${step} ${build}`).map((cost) => cost[name]));

// Nothing is removed until the end, as ext4 is slow to make files just after.
await inScratch(async (scratch) => {
  for (let round = 0; round < Number(options.rounds); round++) {
    for (const [build, path] of Object.entries(builds)) {
      const cwd = mkdtempSync(join(scratch, "run-"));
      for (const step of ["mirror", ...steps]) {
        const { args, check } = stepFor(step);
        // One step's unsynced files are not to be written in the next one's time.
        execFileSync("sync");
        const flags = ["--archive", "archive", "--json"];
        const { stdout, cost } = await measure(cwd, [...args, ...flags], path);
        check(JSON.parse(stdout));
        record(step, build, cost);
      }
      if (options.keep && round === 0 && build === "this")
        cpSync(join(cwd, "archive"), options.keep, { recursive: true });
    }
  }
});
await site.close();

const ratio = (a: number, b: number) => Number((a / b).toFixed(2));
console.log(`${posts} posts, ${files} files, median of ${options.rounds}:`);
console.table(
  ["mirror", ...steps].flatMap((step) =>
    Object.keys(builds).map((build) => ({
      step,
      build,
      "wall s": middle(step, build),
      "CPU s": middle(step, build, "CPU s"),
      "peak MB": middle(step, build, "peak MB"),
      "of the mirror's time": ratio(
        middle(step, build),
        middle("mirror", build),
      ),
      ...(options.against && {
        "of the other's": ratio(middle(step, build), middle(step, "other")),
      }),
    })),
  ),
);
