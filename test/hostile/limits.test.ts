import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { crc32, gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { picture } from "../../cli/demo/picture.ts";
import { filesIn, retar, sha256 } from "../core/import/copies.ts";
import { vichan } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { serveSite } from "../sites/site.ts";
import { newUser, runBump } from "../support/command.ts";
import { isMedia } from "../support/mirror.ts";

const megabyte = 2 ** 20;
const cap = ["--max-old-space-size=256"];

/**
 * A user whose heap is capped. Buffers and pixels lie outside it, so the peak is
 * checked too: that of all the commands so far, as they share one process.
 */
const frugal = () => {
  const user = newUser();
  const bump = async (...args: string[]) => {
    const { child, finished, stop } = runBump(user.home, args, {}, cap);
    onTestFinished(stop);
    const { status, stdout, stderr } = await finished;
    expect(child.peak, stderr).toBeLessThan(512 * 1024);
    return { status, said: stdout + stderr };
  };
  return { ...user, bump };
};

/** Mirrors a board of two threads, with `answer` in place of the replies that `matches` picks. */
const mirrorWith = async (matches, answer, ...args: string[]) => {
  const site = await serveSite(vichan);
  site.post("b", { text: "first", files: [pictureFile(1)] });
  site.post("b", { text: "second" });
  site.intercept = ({ url }, response) => {
    if (matches(url)) answer(response);
    return matches(url);
  };
  const user = frugal();
  const url = site.boardUrl("b");
  return { user, ...(await user.bump("mirror", url, "--rate", "0", ...args)) };
};

const endless = (status: number) => (response) => {
  const chunk = Buffer.alloc(megabyte, " ");
  const read = () => source.push(chunk);
  const source = new Readable({ read });
  source.pipe(response.writeHead(status));
};

/** Gzip members may follow one another, so 16 GB cost no more to make than 16 MB. */
const bomb = () =>
  Buffer.concat(Array(1024).fill(gzipSync(Buffer.alloc(16 * megabyte))));

const zipped = (make: () => Buffer) => (response) =>
  response.writeHead(200, { "content-encoding": "gzip" }).end(make());
const packed = (make: () => string) =>
  zipped(() => gzipSync(make(), { level: 1 }));

const opening = '{"no":1,"resto":0,"time":1577836801';
const isThread = (path: string) => path === "/b/res/1.json";

test.each([
  ["an endless reply", endless(200), /larger than 64.*maxReplySize/],
  ["an endless error page", endless(403), /HTTP 403/],
  ["a compression bomb", zipped(bomb), /larger than 64.*maxReplySize/],
  ["deep nesting", packed(() => "[".repeat(3e7)), /more than 64 deep/],
  [
    "a flood of empty posts",
    packed(() => `{"posts":[${opening}}${",{}".repeat(2e7)}]}`),
    /list of more than.*maxReplySize/,
  ],
  [
    "a flood of lists",
    packed(() => `[${`[${"{},".repeat(4000)}1],`.repeat(4000)}1]`),
    /values and tags.*maxReplySize/,
  ],
  [
    "a flood of tags",
    packed(() => `{"posts":[${opening},"com":"${"<p>a".repeat(1e7)}"}]}`),
    /values and tags.*maxReplySize/,
  ],
  [
    "a flood of files",
    packed(() => {
      const files = Array(50_000).fill('{"tim":"1","ext":".png"}');
      return `{"posts":[${opening},"tim":"2","ext":".png","extra_files":[${files}]}]}`;
    }),
    /more than 1000 files/,
  ],
])("%s is refused, and the other thread is kept", async (_, answer, words) => {
  const { status, said } = await mirrorWith(isThread, answer);
  expect(said).toMatch(words);
  expect(said).toContain("1 new post");
  expect(status).toBe(3);
});

test.each(["<br>", "<div>"])(
  "a page of nothing but %s costs no post",
  async (tag) => {
    const { status, said } = await mirrorWith(
      (path) => path === "/b/res/1.html",
      packed(() => tag.repeat(1e7)),
    );
    expect([status, said]).toEqual([0, expect.stringContaining("2 new posts")]);
  },
);

test.each([
  ["an endless file", endless(200)],
  ["a compression bomb as a file", zipped(bomb)],
])("%s is skipped, and leaves nothing on the disk", async (_, answer) => {
  const limit = ["--max-file-size", "20MB"];
  const { status, said, user } = await mirrorWith(isMedia, answer, ...limit);
  expect([status, said]).toEqual([0, expect.stringContaining("1 skipped")]);
  expect(filesIn(user.archive).join()).not.toMatch(/blobs\/|tmp\//);
});

test("a pixel bomb is kept as bytes, and never decoded", async () => {
  const png = Buffer.from(picture(1));
  for (const at of [16, 20]) png.writeUInt32BE(100_000, at);
  png.writeUInt32BE(crc32(png.subarray(12, 29)), 29);
  const { user, said } = await mirrorWith(isMedia, (to) => to.end(png));
  expect(said).toContain("1 file stored");
  const svg =
    '<svg xmlns="http://www.w3.org/2000/svg" width="30000" height="30000"/>';
  for (const [name, bytes] of Object.entries({ png, svg })) {
    writeFileSync(join(user.home, name), bytes);
    expect(await user.bump("intensities", name)).toEqual({
      status: 1,
      said: expect.stringContaining("pixel limit"),
    });
  }
  expect((await user.bump("similar", sha256(png))).status).toBe(1);
  const [{ site }] = JSON.parse(await user.ok("status", "--json")).boards;
  const pages = ["export", `${site}/b`, "--to", "html", "--out", "pages"];
  expect((await user.bump(...pages)).status).toBe(0);
});

test("a small pack that unfolds into a flood of values is refused", async () => {
  const user = frugal();
  const flood = `[${"{},".repeat(2e7)}1]`;
  const pack = await retar([["records/1-0.json", flood]]);
  writeFileSync(join(user.home, "b.tar.gz"), gzipSync(pack));
  expect(await user.bump("import", "b.tar.gz")).toEqual({
    status: 1,
    said: expect.stringMatching(/too many values.*Nothing was imported/),
  });
});
