// npx tsx test/bench/viewer.ts [posts] [folder in which to keep the archive]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { ask, askJson } from "../daemon/web/requests.ts";
import build from "../support/build.ts";
import { seeded } from "../support/random.ts";
import { bigArchive, wordAt, zipf } from "./big-archive.ts";

const posts = Number(process.argv[2] ?? 1_000_000);
const home = mkdtempSync(join(tmpdir(), "bump-bench-"));
const archive = resolve(process.argv[3] ?? join(home, "archive"));
const rounds = 200;
const random = seeded(1);
const tech = "/b/bench.example/tech";
const booru = "/b/booru.example/images";

const word = () => wordAt(zipf(random, 50_000));

/** Whole requests to the built command, one at a time, from first byte to last. */
const measure = async (base: string) => {
  // The first search waits for the index.
  await ask(base, "/search?q=is:op");
  const someThread = async () => {
    const id = 1 + random.below(posts / 2);
    return (await askJson(base, `${tech}/post/${id}`)).thread.url;
  };
  const kinds = {
    "thread page": someThread,
    "thread as JSON": async () => `${await someThread()}.json`,
    "search, one word": () => `/search?q=${word()}`,
    "search, two words": () => `/search?q=${word()}+${word()}`,
    "search, phrase": () => `/search?q=%22${word()}+${word()}%22`,
    "search with fields": () => `/search?q=${word()}+board:tech+width:>2000`,
    catalog: () => `${tech}?page=${1 + random.below(10)}`,
    "grid by tag": () => `${booru}?q=tag:${wordAt(zipf(random, 5000))}_tag`,
    boards: () => "/",
  };
  const table = {};
  for (const [name, next] of Object.entries(kinds)) {
    const times = [];
    let size = 0;
    for (let round = 0; round < rounds; round++) {
      const path = await next();
      const start = performance.now();
      const { status, bytes } = await ask(base, path);
      times.push(performance.now() - start);
      if (status !== 200) throw new Error(`${path} gave ${status}.`);
      size += bytes.length;
    }
    times.sort((a, b) => a - b);
    const at = (share: number) =>
      Number(times[Math.ceil(rounds * share) - 1].toFixed(1));
    table[name] = {
      "median ms": at(0.5),
      "p95 ms": at(0.95),
      "most ms": at(1),
      "mean KB": Math.round(size / rounds / 1024),
    };
  }
  return table;
};

try {
  build();
  await bigArchive(archive, posts);
  const args = ["serve", "--port", "0", "--json", "--archive", archive];
  const viewer = spawn(process.execPath, [resolve("dist/bump.js"), ...args], {
    cwd: home,
    env: { HOME: home },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(viewer, "close");
  try {
    console.log(`${posts} posts, ${rounds} requests of each kind`);
    const [line] = await once(viewer.stdout, "data");
    console.table(await measure(JSON.parse(line).url));
  } finally {
    viewer.kill();
    await closed;
  }
} finally {
  rmSync(home, { recursive: true, force: true });
}
