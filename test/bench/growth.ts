// npm run build && npx tsx test/bench/growth.ts [posts] [folder in which to keep the archive] [step...]
// Time and memory of each command on one large board.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { adaptersWith } from "../../adapters/index.ts";
import { picture } from "../../cli/demo/picture.ts";
import { seeded } from "../support/random.ts";
import { listen } from "../support/server.ts";
import { wordAt, zipf } from "./big-archive.ts";
import { inScratch, measure } from "./measure.ts";

const posts = Number(process.argv[2] ?? 100_000);
const [kept, ...chosen] = process.argv.slice(3);
const threadLength = 100;
const vocabulary = Array.from({ length: 50_000 }, (_, rank) => wordAt(rank));
const pictureAt = (no: number) => picture(no, 12, 8);
const timeOf = (no: number) => 1_500_000_000 + no * 60;

// The board is computed for each request, so that its size costs the server nothing.
const postAt = (no: number, thread: number) => {
  const random = seeded(no);
  const words = Array.from(
    { length: 25 },
    () => vocabulary[zipf(random, 50_000)],
  ).join(" ");
  const post = { no, name: "Anonymous", time: timeOf(no) };
  if (no > thread) {
    return {
      ...post,
      resto: thread,
      com: `<a href="/b/res/${thread}.html#${no - 1}">&gt;&gt;${no - 1}</a><br/>${words}`,
    };
  }
  const bytes = pictureAt(no);
  const file = {
    tim: `${no}`,
    ext: ".png",
    filename: "hills",
    fsize: bytes.length,
    w: 12,
    h: 8,
  };
  return {
    ...post,
    resto: 0,
    com: words,
    ...file,
    md5: createHash("md5").update(bytes).digest("base64"),
  };
};

const threads = Array.from({ length: posts / threadLength }, (_, at) => {
  const no = posts - (at + 1) * threadLength + 1;
  return {
    ...postAt(no, no),
    replies: threadLength - 1,
    last_modified: timeOf(no + threadLength - 1),
  };
});

const site = await listen(({ url }, response) => {
  site.requests.length = 0;
  const [, no, kind] = /^\/b\/(?:res|src)\/(\d+)\.(json|png)$/.exec(url) ?? [];
  if (url === "/b/catalog.json")
    return response.end(JSON.stringify([{ page: 0, threads }]));
  if (kind === undefined) return response.writeHead(404).end();
  if (kind === "png") return response.end(pictureAt(+no));
  response.end(
    JSON.stringify({
      posts: Array.from({ length: threadLength }, (_, at) =>
        postAt(+no + at, +no),
      ),
    }),
  );
});

await inScratch(async (home) => {
  const step = async (name: string, ...args: string[]) => {
    if (chosen.length > 0 && !chosen.includes(name)) return;
    const { stdout, cost } = await measure(home, [
      ...args,
      "--archive",
      kept ? resolve(kept) : "archive",
      "--json",
    ]);
    console.log(JSON.stringify({ posts, step: name, ...cost }));
    rmSync(join(home, "out"), { recursive: true, force: true });
    return JSON.parse(stdout);
  };
  writeFileSync(
    join(home, "sites.json"),
    JSON.stringify({ sites: { big: { url: site.url } } }),
  );
  const mirror = ["mirror", "big/b", "--rate", "0", "--concurrency", "8"];
  const [board] = (await step("mirror", ...mirror))?.boards ?? [];
  if (board)
    assert.deepEqual(
      [board.newPosts, board.storedFiles],
      [posts, posts / threadLength],
    );
  await step("again", ...mirror);
  await step("status", "status");
  await step("verify", "verify", "--bytes");
  for (const { name } of adaptersWith().formats) {
    await step(name, "export", "big/b", "--to", name, "--out", "out");
  }
});
await site.close();
