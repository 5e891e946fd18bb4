import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { diskBlobs } from "../../../core/archive/disk-blobs.ts";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { answering, isMedia, mirrored } from "../../support/mirror.ts";
import { until } from "../../support/until.ts";

const digest = (bytes, kind = "sha256") =>
  createHash(kind).update(bytes).digest("hex");
const states = (files) => files.map(({ state }) => state);
const video = { name: "clip.webm", bytes: Buffer.alloc(1000, "0123456789") };

test("downloads that fail in one run are fetched by the next, though the catalog is the same", async () => {
  const { site, mirror, files } = await mirrored(vichan);
  const posts = Array.from({ length: 40 }, (_, seed) =>
    site.post("b", { files: [pictureFile(seed)] }),
  );
  site.intercept = answering(
    (path) => isMedia(path) && !path.includes(posts[0].files[0].stamp),
    503,
  );
  expect(await mirror("--retries", "0")).toMatchObject({
    status: 3,
    storedFiles: 1,
    pendingFiles: 39,
  });
  site.intercept = undefined;
  expect(await mirror()).toMatchObject({
    status: 0,
    storedFiles: 39,
    pendingFiles: 0,
  });
  expect((await files()).map(({ sha256 }) => sha256)).toEqual(
    posts.map((post) => post.files[0].sha256),
  );
});

test("files that always fail do not starve one that has healed", async () => {
  const { site, mirror } = await mirrored(vichan);
  const last = Array.from({ length: 60 }, (_, seed) =>
    site.post("b", { files: [pictureFile(seed)] }),
  ).at(-1);
  site.intercept = answering(
    (path) => isMedia(path) && !path.includes(last.files[0].stamp),
    500,
  );
  let stored = 0;
  for (let run = 0; run < 3; run++)
    stored += (await mirror("--retries", "0")).storedFiles;
  expect(stored).toBe(1);
});

const cutAt400 = (headers) => (request, response) => {
  if (!request.url.endsWith(".webm") || request.headers.range) return false;
  response.writeHead(200, { "content-length": 1000, ...headers });
  response.write(video.bytes.subarray(0, 400), () => response.socket.end());
  return true;
};

test("a cut download is never kept, and is resumed by a later run", async () => {
  const { site, mirror, files } = await mirrored(vichan);
  const { time } = site.post("b", { files: [video] });
  site.intercept = cutAt400({ etag: `"${time.toString(16)}"` });
  expect((await mirror("--retries", "0")).status).toBe(3);
  expect(await files()).toMatchObject([{ state: "pending", sha256: null }]);
  expect((await mirror()).status).toBe(0);
  expect(
    site.requests.find(({ path }) => path.endsWith(".webm")).headers.range,
  ).toBe("bytes=400-");
  expect(await files()).toMatchObject([
    { state: "stored", sha256: digest(video.bytes) },
  ]);
});

test("a part of an older version of the file is not joined to the new", async () => {
  const { site, mirror, files } = await mirrored(vichan);
  site.post("b", { files: [video] });
  site.intercept = cutAt400({ etag: '"older"' });
  expect((await mirror()).status).toBe(0);
  expect(await files()).toMatchObject([
    { size: 1000, sha256: digest(video.bytes) },
  ]);
});

test("a file that answers 404 is missing, and is asked for again only by force", async () => {
  const { site, mirror, files, each } = await mirrored(vichan);
  site.post("b", { files: [1, 2, 3].map((seed) => pictureFile(seed)) });
  site.intercept = answering((path) => path.endsWith("-1.png"), 404);
  expect(await mirror()).toMatchObject({
    status: 0,
    storedFiles: 2,
    missingFiles: 1,
  });
  expect(states(await files())).toEqual(["stored", "missing", "stored"]);
  expect(await each("threadState")).toEqual({ 1: "live" });
  site.intercept = undefined;
  site.post("b", { thread: 1 });
  expect((await mirror()).paths.filter(isMedia)).toEqual([]);
  expect((await mirror("--force")).paths.filter(isMedia)).toHaveLength(1);
  expect(states(await files())).toEqual(["stored", "stored", "stored"]);
});

test("a picture whose listed MD5 is wrong is kept with both hashes, once", async () => {
  const { site, mirror, files } = await mirrored(vichan);
  const picture = pictureFile(1);
  site.post("b", {
    files: [picture],
    wire: { md5: Buffer.alloc(16, 1).toString("base64") },
  });
  expect((await mirror()).paths.filter(isMedia)).toHaveLength(1);
  expect(await files()).toMatchObject([
    {
      state: "stored",
      md5: digest(picture.bytes, "md5"),
      claims: { md5: "01".repeat(16) },
    },
  ]);
  expect((await mirror("--force")).paths.filter(isMedia)).toEqual([]);
});

test("two files of one name are both kept and exported", async () => {
  const { site, user, mirror, files } = await mirrored(vichan);
  const pictures = [1, 2].map((seed) =>
    pictureFile(seed, { name: "ClipboardImage.png" }),
  );
  site.post("b", { files: pictures });
  await mirror();
  const held = await files();
  expect(held.map(({ name }) => name)).toEqual([
    "ClipboardImage.png",
    "ClipboardImage.png",
  ]);
  expect(
    held.map(({ sha256 }) =>
      readFileSync(diskBlobs(user.archive).localPath(sha256)),
    ),
  ).toEqual(pictures.map(({ bytes }) => bytes));
});

test("old files under /b/src/ and new ones under /file_store/ are both stored", async () => {
  const { site, mirror, files } = await mirrored(vichan, {
    dialect: "infinity",
  });
  const old = pictureFile(1);
  site.post("b", { files: [old], wire: { tim: "1400000000000", fpath: 0 } });
  site.post("b", { thread: 1, files: [pictureFile(2)] });
  site.intercept = answering(
    (path) => path === "/b/src/1400000000000.png",
    200,
    old.bytes,
  );
  const { paths } = await mirror();
  expect(paths.some((path) => path.startsWith("/file_store/"))).toBe(true);
  expect((await files()).map(({ sha256 }) => sha256)).toEqual([
    digest(old.bytes),
    digest(pictureFile(2).bytes),
  ]);
});

test("filters skip files unasked, and a change of filter fetches them", async () => {
  const { site, mirror, files } = await mirrored(vichan);
  site.post("b", { files: [pictureFile(1), video] });
  expect((await mirror("--no-media")).paths.filter(isMedia)).toEqual([]);
  await mirror("--types", "video", "--max-file-size", "999B");
  expect((await files()).map(({ reason }) => reason)).toEqual([
    "its type is not in types",
    "it is larger than maxFileSize, 999 B",
  ]);
  await mirror("--skip-types", "webm");
  expect(states(await files())).toEqual(["stored", "skipped"]);
  await mirror();
  expect(states(await files())).toEqual(["stored", "stored"]);
});

test("files use the connections that a slow thread leaves idle", async () => {
  const { site, mirror } = await mirrored(vichan);
  for (const seed of [1, 2, 3]) site.post("b", { files: [pictureFile(seed)] });
  const asked = () => site.requests.filter(({ path }) => isMedia(path));
  site.intercept = async ({ url }) => {
    if (url === "/b/res/3.json")
      await until("two files", () => asked().length === 2);
  };
  expect(await mirror()).toMatchObject({ status: 0, storedFiles: 3 });
  expect(asked()).toHaveLength(3);
});

test("on one connection all text comes before any file, and the thread nearest to expiry first", async () => {
  const { site, mirror } = await mirrored(vichan);
  for (const seed of [1, 2, 3]) site.post("b", { files: [pictureFile(seed)] });
  site.post("b", { thread: 1 });
  const { paths } = await mirror("--concurrency", "1");
  expect(paths.filter((path) => /\d\.json$/.test(path))).toEqual(
    [2, 3, 1].map((no) => `/b/res/${no}.json`),
  );
  expect(paths.findIndex(isMedia)).toBe(paths.length - 3);
});

test("verify --repair and a mirror mend a lost and an altered file", async () => {
  const { site, user, mirror, records, files } = await mirrored(vichan);
  site.post("b", { files: [pictureFile(1), pictureFile(2)] });
  await mirror();
  const before = await records();
  const [lost, altered] = (await files()).map(({ sha256 }) =>
    diskBlobs(user.archive).localPath(sha256),
  );
  rmSync(lost);
  writeFileSync(altered, readFileSync(altered).reverse());
  await user.ok("verify", "--bytes", "--repair");
  expect(await mirror()).toMatchObject({ status: 0, storedFiles: 2 });
  expect(await user.ok("verify", "--bytes")).toContain("No damage found");
  expect(await records()).toEqual(before);
});
