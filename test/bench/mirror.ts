// npm run bench [-- rounds]
// bump, gallery-dl, curl and a bare download in turn on the standard board.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { picture } from "../../cli/demo/picture.ts";
import { vichan } from "../sites/engines.ts";
import { listenSite } from "../sites/site.ts";
import { program } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { wordAt, zipf } from "./big-archive.ts";
import { inScratch, measure, median, timed } from "./measure.ts";

const rounds = Number(process.argv[2] ?? 3);
const random = seeded(1);
let delay = 0;

// Each page is made once, as vichan's are, so that the server takes little of the CPU.
const pages = new Map();
const site = await listenSite({
  ...vichan,
  read: (served, path, query) => {
    if (!pages.has(path)) {
      const resource = vichan.read(served, path, query);
      const body = resource && Buffer.from(resource.body());
      pages.set(path, resource && { ...resource, body: () => body });
    }
    return pages.get(path);
  },
});
site.intercept = () => delay > 0 && setTimeout(delay);

const paths = ["b/threads.json"];
const hashes = [];
for (let no = 1; no <= 5000; no++) {
  const thread = no - ((no - 1) % 50);
  const words = Array.from({ length: 25 }, () =>
    wordAt(zipf(random, 50_000)),
  ).join(" ");
  const bytes =
    no % 5 === 1 && Buffer.concat([picture(no), randomBytes(102_400)], 102_400);
  const { files } = site.post("b", {
    ...(no === thread
      ? { text: words }
      : { thread, text: `>>${no - 1}\n${words}` }),
    files: bytes ? [{ name: `${no}.png`, bytes }] : [],
  });
  if (no === thread) paths.push(`b/res/${no}.json`);
  paths.push(...files.map(({ stamp }) => `b/src/${stamp}.png`));
  hashes.push(...files.map(({ sha256 }) => sha256));
}

const bump = (connections: number) => async (cwd) => {
  const limits = ["--rate", "0", "--concurrency", String(connections)];
  return measure(cwd, [
    "mirror",
    site.boardUrl("b"),
    "--archive",
    "out",
    ...limits,
  ]);
};

const tools = {
  "bump, 8 connections": bump(8),
  "bump, 1 connection": bump(1),
  "gallery-dl": (cwd) =>
    timed(cwd, "gallery-dl", [
      "-q",
      "-d",
      "out",
      "-o",
      `extractor.vichan.mine.root=${site.url.slice(0, -1)}`,
      site.boardUrl("b"),
    ]),
  "curl, 8 connections": (cwd) => {
    writeFileSync(
      join(cwd, "urls"),
      paths
        .map((path, at) => `url = "${site.url}${path}"\noutput = "out/${at}"\n`)
        .join(""),
    );
    return timed(cwd, "curl", [
      "-sf",
      "--create-dirs",
      "--parallel",
      "--parallel-immediate",
      "--parallel-max",
      "8",
      "-K",
      "urls",
    ]);
  },
  "bare Node, 8 connections": (cwd) => {
    writeFileSync(
      join(cwd, "urls"),
      paths.map((path) => site.url + path).join("\n"),
    );
    const script = join(import.meta.dirname, "bare-download.js");
    return timed(cwd, process.execPath, [script, "urls"]);
  },
};

const assertComplete = (folder: string) => {
  const files = readdirSync(folder, {
    recursive: true,
    withFileTypes: true,
  }).filter((entry) => entry.isFile());
  const got = new Set(
    files.map((file) =>
      createHash("sha256")
        .update(readFileSync(join(file.parentPath, file.name)))
        .digest("hex"),
    ),
  );
  assert.equal(hashes.filter((hash) => got.has(hash)).length, 1000);
};

const counted = async (run, cwd) => {
  // One tool's unsynced files are not to be written in the next one's time.
  execFileSync("sync");
  site.requests.length = 0;
  return { ...(await run(cwd)), requests: site.requests.length };
};

for (const name of ["gallery-dl", "curl"])
  assert(program(name), `Install ${name} first.`);

const compare = async (scratch: string) => {
  const results = Object.fromEntries(
    Object.keys(tools).map((name) => [name, []]),
  );
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of Object.entries(tools)) {
      const cwd = mkdtempSync(join(scratch, "run-"));
      const first = await counted(run, cwd);
      assertComplete(join(cwd, "out"));
      const again =
        round === 0 && delay === 0 ? await counted(run, cwd) : undefined;
      results[name].push({ ...first, again });
    }
  }
  const seconds = (name) =>
    median(results[name].map((result) => result.seconds));
  console.log(
    `First mirror, ${delay} ms added to each reply, median of ${rounds}:`,
  );
  console.table(
    Object.entries(results).map(([tool, [first]]) => ({
      tool,
      seconds: Number(seconds(tool).toFixed(2)),
      "times as fast as gallery-dl": Number(
        (seconds("gallery-dl") / seconds(tool)).toFixed(2),
      ),
      "times curl's time": Number(
        (seconds(tool) / seconds("curl, 8 connections")).toFixed(2),
      ),
      requests: first.requests,
      ...(first.again && { "when unchanged": first.again.requests }),
      ...(first.cost && {
        "CPU s": first.cost["CPU s"],
        "peak MB": first.cost["peak MB"],
      }),
    })),
  );
};

// Nothing is removed until the end, as ext4 is slow to make files just after.
await inScratch(async (scratch) => {
  await tools["bump, 8 connections"](scratch);
  for (delay of [0, 20]) await compare(scratch);
});
await site.close();
