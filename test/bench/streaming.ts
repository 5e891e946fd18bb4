// npm run build && npx tsx test/bench/streaming.ts [gigabytes...]
// Peak memory and time of each export and import. It needs three times the
// largest size on the disk that holds the temporary folder.
import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as Effect from "effect/Effect";
import { updateThread } from "../../core/archive/write.ts";
import { mapFiles } from "../../core/import/layout.ts";
import { mergeThread } from "../../core/mirror/merge-thread.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../support/archive.ts";
import { storeBytes } from "../support/blobs.ts";

const bundle = fileURLToPath(new URL("../../dist/bump.js", import.meta.url));
const sizes =
  process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1, 10];
const postsInThread = 40;
/** The files of one thread, 8 MB in all. */
const kilobytes = [20, 50, 100, 150, 200, 300, 480, 800, 1500, 4400];

const fill = Effect.fnUntraced(function* (gigabytes: number) {
  yield* seed("bench/b", []);
  for (let at = 0; at < (gigabytes * 2 ** 20) / 8000; at += 1) {
    const blobs = yield* Effect.forEach(
      kilobytes,
      (size) => storeBytes([randomBytes(size * 1024)]),
      { concurrency: 4 },
    );
    const posts = Array.from({ length: postsInThread }, (_, reply) =>
      post(
        at * postsInThread + reply + 1,
        "Some words about bridges. ".repeat(8),
        {
          files: reply < blobs.length ? [file(`${reply}.bin`)] : [],
        },
      ),
    );
    const ref = {
      site: "bench",
      board: "b",
      id: posts[0].id,
      time: posts[0].time,
    };
    const held = mapFiles(
      mergeThread(ref, undefined, thread(posts), epoch * 2),
      (listed) => ({
        ...listed,
        ...blobs.pop(),
        state: "stored",
      }),
    );
    yield* updateThread(ref, () => held);
  }
});

const onExit =
  'data:text/javascript,process.on("exit",()=>console.error("\\n"+JSON.stringify(process.resourceUsage())))';

const measure = (cwd: string, args: string[]) => {
  const began = performance.now();
  const env = { PATH: process.env.PATH, HOME: cwd };
  const { status, stderr } = spawnSync(
    process.execPath,
    ["--import", onExit, bundle, ...args],
    { cwd, env, encoding: "utf8" },
  );
  if (status !== 0) throw new Error(`bump ${args.join(" ")}: ${stderr}`);
  const usage = JSON.parse(stderr.trim().split("\n").at(-1));
  return {
    "peak MB": Math.round(usage.maxRSS / 1024),
    "CPU s": Math.round((usage.userCPUTime + usage.systemCPUTime) / 1e5) / 10,
    "wall s": Math.round((performance.now() - began) / 100) / 10,
  };
};

const rows = [];
for (const GB of sizes) {
  const home = mkdtempSync(join(tmpdir(), "bump-bench-"));
  try {
    await inArchive(join(home, "archive"), fill(GB));
    const step = (name, args) =>
      rows.push({ GB, step: name, ...measure(home, args) });
    for (const format of ["pack", "car", "folders"]) {
      const args = [
        "export",
        "bench/b",
        "--archive",
        "archive",
        "--to",
        format,
        "--out",
        "out",
      ];
      step(`export ${format}`, args);
      if (format === "folders") step("export folders again", args);
      else step(`import ${format}`, ["import", "out", "--archive", "copy"]);
      for (const name of ["out", "copy"])
        rmSync(join(home, name), { recursive: true, force: true });
    }
  } finally {
    rmSync(home, { recursive: true });
  }
}
console.table(rows);
