// npx tsx test/bench/search.ts [posts] [folder in which to keep the archive]
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { readQuery } from "../../core/query/parse.ts";
import {
  catchUpIndex,
  listThreads,
  searchPosts,
} from "../../core/search/search.ts";
import { inArchive } from "../support/archive.ts";
import { seeded } from "../support/random.ts";
import { bigArchive, wordAt, zipf } from "./big-archive.ts";

const posts = Number(process.argv[2] ?? 1_000_000);
const kept = process.argv[3];
const path = kept ?? mkdtempSync(join(tmpdir(), "bump-bench-"));
const rounds = 40;
const random = seeded(1);
const page = { public: true, offset: 0, limit: 50 };

const word = () => wordAt(zipf(random, 50_000));
const common = () => wordAt(1 + random.below(10));
const tag = () => `tag:${wordAt(zipf(random, 5000))}_tag`;
const search =
  (text: () => string, more = {}) =>
  () =>
    Effect.flatMap(readQuery(text()), (query) =>
      searchPosts(query, { ...page, ...more }),
    );
const booru = { site: "booru.example", board: "images" };

const kinds = {
  "one word": search(word),
  "two words": search(() => `${word()} ${word()}`),
  "two common words": search(() => `${common()} ${common()}`),
  phrase: search(() => `"${word()} ${word()}"`),
  "or, not": search(() => `(${word()}~${word()}) -${common()}`),
  prefix: search(() => `${wordAt(256 + random.below(3000))}*`),
  "word on a small board": search(() => `board:quiet ${word()}`),
  "word in a month": search(
    () => `${word()} date:2021-0${1 + random.below(9)}`,
  ),
  "word, page 20": search(word, { offset: 950 }),
  "word with a large picture": search(() => `${word()} type:png width:>2000`),
  "file numbers": search(
    () => `ratio:16/9 filesize:>${1 + random.below(900)}kb`,
  ),
  hash: search(
    () =>
      `hash:${random
        .below(posts / 2)
        .toString(16)
        .padStart(32, "0")}`,
  ),
  id: search(() => `id:${random.below(posts / 2)}`),
  "two tags": search(() => `${tag()} ${tag()}`),
  "tag wildcard": search(() => `tag:*${wordAt(random.below(200))}_tag`),
  "tag by score": search(() => `${tag()} order:score`, {
    board: booru,
    openings: true,
  }),
  "word by file size": search(() => `${word()} order:filesize`),
  "threads by replies": search(() => "is:op order:replies"),
  catalog: () =>
    listThreads({
      ...page,
      board: random.pick([booru, { site: "bench.example", board: "tech" }]),
      order: random.pick(["bumped", "id", "replies"]),
      offset: 50 * random.below(20),
    }),
};

const timed = (work) =>
  Effect.gen(function* () {
    const start = performance.now();
    const result = yield* work;
    return { result, took: performance.now() - start };
  });

const spread = (times: number[]) => {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share: number) =>
    Number(sorted[Math.ceil(sorted.length * share) - 1].toFixed(1));
  return { "median ms": at(0.5), "p95 ms": at(0.95), "most ms": at(1) };
};

const measure = Effect.gen(function* () {
  const { took } = yield* timed(catchUpIndex);
  const { size } = statSync(join(path, "cache/search/index.sqlite"));
  console.log(
    `${posts} posts; index of ${Math.round(size / 2 ** 20)} MB ready in ${(took / 1000).toFixed(1)} s`,
  );
  const table = {};
  const every = [];
  for (const [name, ask] of Object.entries(kinds)) {
    const runs = yield* Effect.forEach(Array(rounds), () => timed(ask()));
    const times = runs.map((run) => run.took);
    const hits = runs.reduce((sum, run) => sum + run.result.hits.length, 0);
    table[name] = { ...spread(times), hits: Math.round(hits / rounds) };
    every.push(...times);
  }
  console.table({ ...table, all: spread(every) });
  console.log(
    `peak memory ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`,
  );
});

try {
  await bigArchive(path, posts);
  await inArchive(path, measure);
} finally {
  if (!kept) rmSync(path, { recursive: true, force: true });
}
