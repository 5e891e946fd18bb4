import { rmSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import * as Effect from "effect/Effect";
import { expect, it } from "vitest";
import { diskBlobs } from "../../../core/archive/disk-blobs.ts";
import { measureNewPictures } from "../../../core/media/measure-blobs.ts";
import { ask, askJson, crawl } from "./requests.ts";
import { bytes, secret, seedSample, sha256 } from "./sample.ts";
import { serving } from "./serving.ts";

const site = serving(
  Effect.andThen(seedSample, measureNewPictures()),
  [],
  ["--public"],
  ["--public", "--include-deleted"],
);
const out = "/b/example.org/out";
const hidden = [
  bytes.ofDeletedPost,
  bytes.ofDeletedThread,
  bytes.removedFile,
].map(sha256);

it("shows nothing that moderators removed on any page or in its JSON", async () => {
  const telling = async (base: string) => {
    const answers = await crawl(base);
    expect([...answers].filter(([, { status }]) => status !== 200)).toEqual([]);
    return [secret, ...hidden, site.home].filter((word) =>
      [...answers.values()].some(({ text }) => text.includes(word)),
    );
  };
  expect(await telling(site.urls[0])).toEqual([secret, ...hidden]);
  expect(await telling(site.urls[1])).toEqual([]);
});

it("answers for what is hidden just as for what was never held", async () => {
  const paths = [
    `${out}/thread/300`,
    `${out}/post/300`,
    `${out}/post/102`,
    ...hidden.flatMap((hash) =>
      ["file", "blob", "thumbnail"].map((kind) => `/${kind}/${hash}`),
    ),
  ];
  for (const path of paths) {
    // The owner's visit leaves the thumbnail in the cache.
    const owner = await ask(site.urls[0], path);
    expect([path, owner.status]).toEqual([path, 200]);
    const again = { "if-none-match": owner.headers.etag ?? "" };
    expect([path, (await ask(site.urls[1], path, again)).status]).toEqual([
      path,
      404,
    ]);
    expect((await askJson(site.urls[1], path)).error.message).toMatch(
      /^This archive has no (thread|post|file) \w+\.$/,
    );
  }
});

it("finds nothing removed by any search", async () => {
  for (const q of [secret, "state:deleted", `hash:${hidden[2]}`]) {
    const found = async (base: string) =>
      (await askJson(base, `/search?q=${q}`)).posts.length;
    expect(await found(site.urls[0])).toBeGreaterThan(0);
    expect(await found(site.urls[1])).toBe(0);
  }
});

it("leaves what is hidden out of counts, backlinks and lists", async () => {
  const base = site.urls[1];
  const { board, threads } = await askJson(base, out);
  expect(board.threads).toBe(8);
  expect(threads[0]).toMatchObject({ id: "100", replies: 5, files: 5 });
  const { text } = await ask(base, `${out}/thread/100`);
  expect(text).not.toContain("#p102");
  const { posts, similar } = await askJson(
    base,
    `/file/${sha256(bytes.ridge)}`,
  );
  expect(posts.map(({ id }) => id)).toEqual(["100", "201"]);
  expect(similar.map((file) => file.sha256)).toContain(
    sha256(bytes.ridgeSmaller),
  );
});

it("hides the same through an engine's read API", async () => {
  const root = "/as/vichan/example.org/out";
  const numbers = async (base: string) =>
    (await askJson(base, `${root}/res/100.json`)).posts.map(({ no }) => no);
  expect(await numbers(site.urls[0])).toContain(102);
  expect(await numbers(site.urls[1])).not.toContain(102);
  expect((await ask(site.urls[1], `${root}/res/300.json`)).status).toBe(404);
  for (const path of ["catalog.json", "res/100.json"]) {
    const { status, text } = await ask(site.urls[1], `${root}/${path}`);
    expect(status).toBe(200);
    expect(text).not.toContain(secret);
  }
});

it("shows what was removed on request, but still no error of this machine", async () => {
  const base = site.urls[2];
  expect((await ask(base, `${out}/thread/300`)).status).toBe(200);
  expect((await ask(base, "/index.json")).text).not.toContain("disk is full");
});

it("compresses pages for readers who accept it", async () => {
  const plain = await ask(site.urls[1], out);
  const packed = await ask(site.urls[1], out, { "accept-encoding": "gzip" });
  expect(String(gunzipSync(packed.bytes))).toBe(plain.text);
});

it("tells only the owner why a page failed", async () => {
  const hash = sha256(bytes.wind);
  rmSync(diskBlobs(site.archive).localPath(hash));
  const [owner, stranger] = await Promise.all(
    site.urls.map((base) => askJson(base, `/blob/${hash}`)),
  );
  expect(owner.error.message).toContain("bump verify");
  expect(stranger.error.message).toMatch(/^This cannot be shown just now/);
});
