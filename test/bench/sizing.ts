// Usage: BUMP_TEST_S3=<folder with s3rver> npx tsx test/bench/sizing.ts [posts=20000]
// The CPU time and disk space that one post, booru image and file cost.
// It reads /proc, so it needs Linux, redis-server, and `npm run build` first.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import Database from "libsql";
import sharp from "sharp";
import { Keeper } from "../../core/archive/keeper.ts";
import { listenBooru, philomena } from "../sites/boorus.ts";
import { vichan } from "../sites/engines.ts";
import { listenSite } from "../sites/site.ts";
import { inArchive } from "../support/archive.ts";
import { seeded } from "../support/random.ts";
import { wordAt, zipf } from "./big-archive.ts";
import { cpuOf, withPool } from "./pool-rig.ts";

const [posts = 20_000] = process.argv.slice(2).map(Number);
const [images, files, warming] = [posts / 5, posts / 50, 20];
const random = seeded(1);
const words = (count: number, most = 50_000) =>
  Array.from({ length: count }, () => wordAt(zipf(random, most)));

const [board, booru] = [await listenSite(vichan), await listenBooru(philomena)];
for (let at = 0; at < posts; at++) {
  const thread = at % 100 === 0 ? undefined : at - (at % 100) + 1;
  board.post("text", { thread, text: `>>${at}\n${words(25).join(" ")}` });
}
for (let at = 0; at < images; at++) {
  const tags = ["safe", ...new Set(words(20, 5000))];
  booru.addImage({ tags, description: words(25).join(" ") });
}
const noise = { type: "gaussian", mean: 128, sigma: 16 };
const photo = await sharp({
  create: { width: 1920, height: 1080, channels: 3, background: "grey", noise },
})
  .jpeg({ quality: 90 })
  .toBuffer();
for (const [name, count] of Object.entries({ warm: warming, one: 1, files })) {
  for (let at = 0; at < count; at++) {
    const bytes = Buffer.concat([photo, Buffer.from(name + at)]);
    const thread = at === 0 ? undefined : 1;
    board.post(name, { thread, files: [{ name: "a.jpg", bytes }] });
  }
}

const bytesIn = (folder: string) =>
  readdirSync(folder, { recursive: true }).reduce(
    (sum, name) => sum + statSync(join(folder, name)).size,
    0,
  );

const measure = async ({ bump, workers, redis, archive }) => {
  const totals = async (work: string[]) => {
    const timed = async (...args: string[]) => {
      const before = cpuOf(process.pid, true);
      await bump(...args);
      return cpuOf(process.pid, true) - before;
    };
    const others = () =>
      [workers[0].child.pid, redis.pid()].map((pid) => cpuOf(pid));
    const before = others();
    const mirror = await timed("mirror", ...work);
    const [worker, queue] = others().map((cpu, at) => cpu - before[at]);
    const index = await timed("search", "kato", "--limit", "1");
    await inArchive(
      archive,
      Effect.flatMap(Keeper, (keeper) => keeper.compact),
    );
    const cache = join(archive, "cache");
    const [file] = readdirSync(cache, { recursive: true }).filter((name) =>
      /\.(db|sqlite)$/.test(name),
    );
    const database = new Database(join(cache, file));
    database.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    database.close();
    return {
      cpu: { mirror, index, worker, Redis: queue },
      bytes: { records: bytesIn(join(archive, "db")), index: bytesIn(cache) },
    };
  };
  await bump("mirror", "board/warm");
  // A board of one file shows what starting costs.
  const start = await totals(["board/one"]);
  let held = start.bytes;
  for (const [name, count, ...work] of [
    [`post with a file of ${photo.length >> 10} KB`, files, "board/files"],
    ["post", posts, "board/text"],
    ["booru image, without its file", images, "booru/images", "--no-media"],
  ]) {
    const { cpu, bytes } = await totals(work);
    const idle =
      work[0] === "board/files" ? start.cpu : { index: start.cpu.index };
    const millis = Object.entries(cpu).map(
      ([key, seconds]) =>
        `${key} ${(((seconds - (idle[key] ?? 0)) * 1000) / count).toFixed(2)}`,
    );
    const grown = Object.entries(bytes).map(
      ([key, size]) => `${key} ${Math.round((size - held[key]) / count)}`,
    );
    console.log(
      `${name} (${count})\n  CPU ms: ${millis.join(", ")}\n  bytes: ${grown.join(", ")}`,
    );
    held = bytes;
  }
};

const sites = {
  board: { url: board.url, engine: "vichan", rate: 0 },
  booru: { url: booru.url, engine: "philomena", rate: 0 },
};
await withPool(1, sites, measure);
await Promise.all([board.close(), booru.close()]);
