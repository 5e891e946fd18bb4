import { existsSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import sharp from "sharp";
import { expect, it } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { updatePost } from "../../../core/archive/write.ts";
import { postRef } from "../../../core/model/thread.ts";
import { file, post, seed, thread } from "../../support/archive.ts";
import { storeBytes } from "../../support/blobs.ts";
import { hostileFiles, seedHostile } from "./hostile.ts";
import { ask, askJson } from "./requests.ts";
import { bytes, seedSample, sha256 } from "./sample.ts";
import { serving } from "./serving.ts";

const undecodable = Buffer.from("a film that no decoder knows");
const cut = picture(9).subarray(0, 40);
const empty = Buffer.alloc(0);
const opening = post(1, "", {
  files: [
    file("film.webm", undecodable, { mime: "video/webm" }),
    file("cut.png", cut),
    file("empty.txt", empty),
  ],
});

const site = serving(
  Effect.gen(function* () {
    yield* seedSample;
    yield* seedHostile;
    yield* seed("example.org/film", [thread([opening])]);
    const still = yield* storeBytes([picture(7, 90, 50)]);
    const ref = { site: "example.org", board: "film", ...opening };
    yield* updatePost(postRef(ref, opening), (held) => ({
      ...held,
      files: held.files.with(0, { ...held.files[0], thumbnail: still.sha256 }),
    }));
  }),
  [],
);

const get = (path: string, headers = {}, method = "GET") =>
  ask(site.urls[0], path, headers, method);
const wind = `/blob/${sha256(bytes.wind)}`;
const size = bytes.wind.length;

it.each([
  ["bytes=0-9", 0, 10],
  ["bytes=100-", 100, size],
  ["bytes=-30", size - 30, size],
  ["bytes=5-99999999999999999999", 5, size],
  ["bytes=-99999999", 0, size],
])("serves the range %s", async (range, start, end) => {
  const answer = await get(wind, { range });
  expect(answer.status).toBe(206);
  expect(answer.headers["content-range"]).toBe(
    `bytes ${start}-${end - 1}/${size}`,
  );
  expect(answer.bytes.equals(bytes.wind.subarray(start, end))).toBe(true);
});

it.each([
  [{ range: `bytes=${size}-` }, 416],
  [{ range: "bytes=-0" }, 416],
  [{ range: "bytes=9-2" }, 200],
  [{ range: "bytes=0-1,5-6" }, 200],
  [{ range: "bytes=0-1", "if-range": '"another"' }, 200],
  [{ "if-none-match": `"${sha256(bytes.wind)}"` }, 304],
])("answers %j with %i", async (headers, status) => {
  expect((await get(wind, headers)).status).toBe(status);
});

it("answers HEAD, and serves a file with no bytes", async () => {
  const head = await get(wind, {}, "HEAD");
  expect(head.headers["content-length"]).toBe(String(size));
  expect(head.bytes).toHaveLength(0);
  expect((await get(`/blob/${sha256(empty)}`)).status).toBe(200);
  expect((await get(`/file/${sha256(empty)}`)).status).toBe(200);
});

it.each(Object.entries(hostileFiles))(
  "gives %s only as a download in a sandbox",
  async (_, content) => {
    const answer = await get(`/blob/${sha256(content)}/name.html`);
    expect(answer.bytes.equals(content)).toBe(true);
    expect(answer.headers["content-type"]).not.toContain("html");
    expect(answer.headers).toMatchObject({
      "content-disposition": "attachment",
      "x-content-type-options": "nosniff",
      "content-security-policy": expect.stringMatching(/^sandbox; /),
    });
  },
);

const thumbnailOf = async (content: Buffer) => {
  const { bytes } = await get(`/thumbnail/${sha256(content)}`);
  const { format, width, height } = await sharp(bytes).metadata();
  return `${format} ${width}x${height}`;
};

it("shrinks pictures, never enlarges them, and uses the site's still of a video", async () => {
  expect(await thumbnailOf(bytes.ridgeSmaller)).toBe("webp 320x210");
  expect(await thumbnailOf(bytes.ofDeletedThread)).toMatch(/^webp 400x26\d$/);
  expect(await thumbnailOf(undecodable)).toBe("webp 90x50");
  expect(await thumbnailOf(hostileFiles["drawing.svg"])).toBe("webp 60x60");
  expect(await thumbnailOf(cut)).toBe("svg 160x120");
});

it("makes a thumbnail on demand and once, and again if it is damaged", async () => {
  const hash = sha256(bytes.ridge);
  const path = join(
    site.archive,
    `cache/thumbnails/${hash.slice(0, 2)}/${hash}.webp`,
  );
  expect(existsSync(path)).toBe(false);
  const [first] = await Promise.all(
    [1, 2, 3].map(() => thumbnailOf(bytes.ridge)),
  );
  const made = statSync(path).mtimeMs;
  await thumbnailOf(bytes.ridge);
  expect(statSync(path).mtimeMs).toBe(made);
  truncateSync(path, 50);
  expect(await thumbnailOf(bytes.ridge)).toBe(first);
});

it("serves a board, with its files, through each imageboard's read API", async () => {
  const json = (path: string) => askJson(site.urls[0], `/as/${path}`);
  const [op] = (await json("vichan/example.org/out/res/100.json")).posts;
  const served = await get(`/as/vichan/example.org/out/src/${op.tim}${op.ext}`);
  expect(served.bytes.equals(bytes.ridge)).toBe(true);
  const lynx = await json("lynxchan/example.org/out/res/100.json");
  const media = await get(`/as/lynxchan/example.org${lynx.files[0].path}`);
  expect(media.bytes.equals(bytes.ridge)).toBe(true);
  expect(await json("jschan/example.org/out/thread/100.json")).toMatchObject({
    postId: 100,
  });
  expect((await json("pack/example.org/x")).error.message).toContain(
    "no engine",
  );
  expect((await json("vichan/none/x")).error.message).toContain("no site none");
});
