// Usage: BUMP_TEST_S3=<folder with s3rver> npx tsx test/bench/sizing.ts [posts=20000]
// The CPU time and disk space that one post, booru image and file cost.
// It reads /proc, so it needs Linux, redis-server, and `npm run build` first.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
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
const [images, files] = [posts / 5, posts / 50];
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
for (let at = 0; at < files; at++) {
  const bytes = Buffer.concat([photo, Buffer.from(String(at))]);
  board.post("files", {
    thread: at ? 1 : undefined,
    files: [{ name: "a.jpg", bytes }],
  });
}

const bytesIn = (folder: string) =>
  readdirSync(folder, { recursive: true }).reduce(
    (sum, name) => sum + statSync(join(folder, name)).size,
    0,
  );

const measure = async ({ bump, workers, redis, archive }) => {
  const timed = async (args: string[]) => {
    const before = cpuOf(process.pid, true);
    await bump(...args);
    return cpuOf(process.pid, true) - before;
  };
  // A second run has nothing to do, and so shows what starting costs.
  const cost = async (...args: string[]) =>
    (await timed(args)) - (await timed(args));
  const held = { records: 0, index: 0 };
  const step = async (name: string, count: number, ...args: string[]) => {
    const others = () =>
      [workers[0].child.pid, redis.pid()].map((pid) => cpuOf(pid));
    const before = others();
    const mirror = await cost("mirror", ...args);
    const [worker, queue] = others().map((cpu, at) => cpu - before[at]);
    const indexing = await cost("search", "kato", "--limit", "1");
    await inArchive(
      archive,
      Effect.flatMap(Keeper, (keeper) => keeper.compact),
    );
    const records = bytesIn(join(archive, "db"));
    const index = bytesIn(join(archive, "cache"));
    const millis = (seconds: number) => ((seconds * 1000) / count).toFixed(2);
    const bytes = (grown: number) => Math.round(grown / count);
    console.log(
      `${name} (${count}): CPU ms: mirror ${millis(mirror)}, index ${millis(indexing)}, worker ${millis(worker)}, Redis ${millis(queue)}; bytes: records ${bytes(records - held.records)}, index ${bytes(index - held.index)}`,
    );
    Object.assign(held, { records, index });
  };
  await step("post", posts, "board/text");
  await step("booru image", images, "booru/images", "--no-media");
  await step("post with a file", files, "board/files", "--no-media");
  await step(`its file of ${photo.length >> 10} KB`, files, "board/files");
};

const sites = {
  board: { url: board.url, engine: "vichan", rate: 0 },
  booru: { url: booru.url, engine: "philomena", rate: 0 },
};
await withPool(1, sites, measure);
await Promise.all([board.close(), booru.close()]);
