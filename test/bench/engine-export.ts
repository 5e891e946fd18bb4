// npx tsx test/bench/engine-export.ts [posts] [folder in which to keep the archive]
// Run "npm run build" first. The board is half of the archive's posts.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { bigArchive } from "./big-archive.ts";

const posts = Number(process.argv[2] ?? 2_000_000);
const scratch = mkdtempSync(join(tmpdir(), "bump-bench-"));
const archive = process.argv[3] ?? join(scratch, "archive");
const bump = fileURLToPath(new URL("../../dist/bump.js", import.meta.url));
const usage = `process.on("exit", () => console.log(JSON.stringify(process.resourceUsage())))`;
const formats =
  "vichan lynxchan jschan vichan-sql lynxchan-mongo jschan-mongo".split(" ");

try {
  await bigArchive(archive, posts);
  for (const format of formats) {
    const out = join(scratch, format);
    const started = performance.now();
    const printed = execFileSync(
      process.execPath,
      [
        ...["--import", `data:text/javascript,${usage}`, bump],
        ...["export", "bench.example/tech", "--archive", archive],
        ...["--to", format, "--out", out],
      ],
      { encoding: "utf8", stdio: ["ignore", "pipe", "ignore"] },
    );
    const seconds = (performance.now() - started) / 1000;
    const used = JSON.parse(printed.trim().split("\n").at(-1));
    const cpu = (used.userCPUTime + used.systemCPUTime) / 1e6;
    console.log(
      `${format}: ${posts / 2} posts in ${seconds.toFixed(1)} s (${cpu.toFixed(1)} s of CPU), peak ${Math.round(used.maxRSS / 1024)} MB`,
    );
    rmSync(out, { recursive: true });
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
