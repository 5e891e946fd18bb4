// Usage: npx tsx test/bench/daemon.ts [boards=200] [passes=6000] [idle seconds=120]
// The built daemon's memory over many passes, then its CPU while nothing is due.
// It reads /proc, so it needs Linux, and `npm run build` first.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { engines } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { listenSite } from "../sites/site.ts";
import { startBump } from "../support/command.ts";
import { seeded } from "../support/random.ts";

const [boards = 200, passes = 6000, idle = 120] = process.argv
  .slice(2)
  .map(Number);
const threadsPerBoard = 15;
const random = seeded(1);

const sites = await Promise.all(
  Array.from({ length: Math.ceil(boards / 10) }, (_, at) =>
    listenSite(engines[at % engines.length]),
  ),
);
const all = Array.from({ length: boards }, (_, at) => ({
  site: sites[at % sites.length],
  board: `b${at}`,
}));
let files = 0;
for (const { site, board } of all) {
  site.post(board, { text: "A picture", files: [pictureFile(files++)] });
  for (let n = 1; n < threadsPerBoard; n++)
    site.post(board, { text: `Thread ${n}` });
}

let done = 0;
for (const site of sites) {
  site.intercept = ({ url }) => {
    site.requests.length = 0;
    if (!/\/(catalog|threads)\.json$/.test(url)) return;
    done += 1;
    // One pass in five finds a reply.
    const thread = 1 + random.below(threadsPerBoard);
    if (random.chance(0.2))
      site.post(url.split("/")[1], { thread, text: `Reply ${done}` });
  };
}

const home = mkdtempSync(join(tmpdir(), "bump-bench-"));
const configure = (defaults) => {
  const entries = sites.map(({ url, engine, boards }, at) => [
    `s${at}`,
    { url, engine, boards: [...boards.keys()], watch: true, rate: 0 },
  ]);
  const data = { defaults, sites: Object.fromEntries(entries) };
  writeFileSync(join(home, "sites.json"), JSON.stringify(data));
};
configure({ every: "4s" });
const { child, output, finished } = startBump(home, ["daemon"]);
const proc = (name: string) =>
  readFileSync(`/proc/${child.pid}/${name}`, "utf8");
const megabytes = (key: string) =>
  Math.round(
    Number(new RegExp(`${key}:\\s*(\\d+)`).exec(proc("status"))[1]) / 1024,
  );
const cpuSeconds = () => {
  const [user, system] = proc("stat").split(") ")[1].split(" ").slice(11);
  return (Number(user) + Number(system)) / 100;
};
const reach = async (count: number) => {
  while (done < count) {
    if (child.exitCode !== null) throw new Error(output.stderr);
    await setTimeout(100);
  }
};

try {
  console.log(`${boards} boards on ${sites.length} hosts`);
  for (let tenth = 1; tenth <= 10; tenth++) {
    await reach((passes * tenth) / 10);
    console.log(`${done} passes: ${megabytes("VmRSS")} MB resident`);
  }
  console.log(`peak: ${megabytes("VmHWM")} MB`);
  console.log(`CPU: ${((cpuSeconds() * 1000) / done).toFixed(1)} ms a pass`);
  configure({ every: "2h" });
  for (let before = -1; before !== done; await setTimeout(15_000))
    before = done;
  const before = cpuSeconds();
  await setTimeout(idle * 1000);
  const share = ((cpuSeconds() - before) / idle) * 100;
  console.log(`idle: ${share.toFixed(2)}% of a core, ${megabytes("VmRSS")} MB`);
  console.log(`warnings: ${output.stderr.split("warning:").length - 1}`);
} finally {
  const stopping = performance.now();
  child.kill("SIGTERM");
  const { status } = await finished;
  console.log(
    `stop: ${Math.round(performance.now() - stopping)} ms, exit ${status}`,
  );
  await Promise.all(sites.map((site) => site.close()));
  rmSync(home, { recursive: true });
}
