// npx tsx test/bench/viewer.ts [posts] [folder in which to keep the archive] [requests of each kind] [pattern]
// The pattern chooses among names such as "owner: thread" and "public: tag list".
// It needs Linux.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { threadsInIndex } from "../../adapters/formats/html/index-page.ts";
import { ask, askJson } from "../daemon/web/requests.ts";
import build from "../support/build.ts";
import { seeded } from "../support/random.ts";
import { bigArchive, posterAt, wordAt, zipf } from "./big-archive.ts";
import { inScratch } from "./measure.ts";

const [, , size, kept, requests, chosen = ""] = process.argv;
const posts = Number(size ?? 1_000_000);
const rounds = Number(requests ?? 200);
const tech = "/b/bench.example/tech";
const booru = "/b/booru.example/images";

/** For each kind of request, a maker of its next address. */
const kindsAt = async (base: string, random) => {
  const word = () => wordAt(zipf(random, 50_000));
  const tag = () => `${wordAt(zipf(random, 5000))}_tag`;
  const number = () => 1 + random.below(posts / 2);
  const search = (query) => `/search?${new URLSearchParams(query)}`;
  const threadOf = async (board: string, most: number) => {
    const found = await askJson(
      base,
      `${board}/post/${1 + random.below(most)}`,
    );
    return found.thread?.url ?? threadOf(board, most);
  };
  const anyPage = async (path: string, limit: number) => {
    const pages = Math.ceil((await askJson(base, path)).total / limit);
    return () => `${path}?page=${1 + random.below(pages)}`;
  };
  return {
    thread: () => threadOf(tech, posts / 2),
    "thread as JSON": async () => `${await threadOf(tech, posts / 2)}.json`,
    "index, any page": await anyPage(`${tech}/index`, threadsInIndex),
    "catalog, any page": await anyPage(tech, 60),
    "search, word": () => search({ q: word() }),
    "search, two words": () => search({ q: `${word()} ${word()}` }),
    "search, phrase": () => search({ q: `"${word()} ${word()}"` }),
    "search, page 20": () => search({ q: word(), page: "20" }),
    "search, fields": () => search({ q: `${word()} board:tech width:>2000` }),
    "search, form": () =>
      search({
        q: word(),
        board: "bench.example/tech",
        from: "2021-01-01",
        type: "image",
        order: "date_asc",
      }),
    "search, poster id": () => search({ poster: posterAt(number()) }),
    "search, number": () => search({ q: String(number()) }),
    "search, list of tags": () =>
      search({ q: `${tag()}, -${tag()}`.replaceAll("_", " ") }),
    "grid, any page": await anyPage(booru, 60),
    "grid by tag": () => `${booru}?q=tag:${tag()}`,
    "grid by tag and score": () => `${booru}?q=tag:${tag()}&order=score`,
    "picture's page": () => threadOf(booru, posts / 10),
    "tag list": () => `${booru}/tags?page=${1 + random.below(20)}`,
    "tag completion": () =>
      `${booru}/tags.json?limit=10&q=${tag().slice(0, 1 + random.below(5))}`,
    boards: () => "/",
  };
};

/** The milliseconds that all the threads of a process have run. */
const cpuOf = (pid: number) =>
  readdirSync(`/proc/${pid}/task`)
    .map((task) => readFileSync(`/proc/${pid}/task/${task}/schedstat`, "utf8"))
    .reduce((sum, line) => sum + Number.parseInt(line, 10) / 1e6, 0);

const peakOf = (pid: number) =>
  Math.round(
    Number(
      /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1],
    ) / 1024,
  );

const at = (times: number[], share: number) =>
  Math.round(
    times.toSorted((a, b) => a - b)[Math.ceil(times.length * share) - 1],
  );

/** Whole requests, one at a time, from first byte to last. */
const measure = async (reader: string, base: string, pid: number) => {
  const table = {};
  for (const [name, next] of Object.entries(await kindsAt(base, seeded(1)))) {
    if (!new RegExp(chosen).test(`${reader}: ${name}`)) continue;
    const [times, costs] = [[], []];
    let size = 0;
    for (let round = 0; round < rounds; round++) {
      const path = await next();
      const [cpu, start] = [cpuOf(pid), performance.now()];
      const { status, bytes } = await ask(base, path, {
        "accept-encoding": "gzip",
      });
      times.push(performance.now() - start);
      costs.push(cpuOf(pid) - cpu);
      if (status >= 400) throw new Error(`${path} gave ${status}.`);
      size += bytes.length;
    }
    table[name] = {
      "median ms": at(times, 0.5),
      "p95 ms": at(times, 0.95),
      "most ms": at(times, 1),
      "median CPU": at(costs, 0.5),
      "p95 CPU": at(costs, 0.95),
      "mean KB": Math.round(size / rounds / 1024),
    };
  }
  console.table(table);
};

/** Starts the built command afresh, and waits until its derived data is current. */
const withViewer = async (
  home: string,
  archive: string,
  flags: string[],
  work,
) => {
  const args = [
    "serve",
    "--port",
    "0",
    "--json",
    "--archive",
    archive,
    ...flags,
  ];
  const viewer = spawn(process.execPath, [resolve("dist/bump.js"), ...args], {
    cwd: home,
    env: { HOME: home },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(viewer, "close");
  try {
    const { url } = JSON.parse((await once(viewer.stdout, "data"))[0]);
    await ask(url, "/search?q=is:op");
    for (let before = -9; cpuOf(viewer.pid) > before + 5; await sleep(1000))
      before = cpuOf(viewer.pid);
    await work(url, viewer.pid);
    const seconds = Math.round(cpuOf(viewer.pid) / 1000);
    console.log(`${seconds} s of CPU; peak memory ${peakOf(viewer.pid)} MB`);
  } finally {
    viewer.kill();
    await closed;
  }
};

await inScratch(async (home) => {
  const archive = resolve(kept ?? join(home, "archive"));
  build();
  await bigArchive(archive, posts);
  await withViewer(home, archive, [], () => {
    const { size } = statSync(join(archive, "cache/search/index.sqlite"));
    console.log(
      `${posts} posts; an index of ${Math.round(size / 2 ** 20)} MB is ready`,
    );
  });
  for (const reader of ["owner", "public"]) {
    console.log(`${reader}: ${rounds} requests of each kind`);
    const flags = reader === "public" ? ["--public"] : [];
    await withViewer(home, archive, flags, (base, pid) =>
      measure(reader, base, pid),
    );
  }
});
