import { describe, expect, test } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { engines, vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { completeness, lacking } from "../../support/gaps.ts";
import { answering, isMedia, mirrored } from "../../support/mirror.ts";

/** It has the dimensions of every other picture here, and none's size. */
const notFound = Buffer.concat([picture(404), Buffer.alloc(500)]);

/** An `intercept` that answers for media with `bytes`, after a redirect if `to` gives one. */
const standingIn = (bytes, to?) => (request, response) => {
  if (!isMedia(request.url)) return false;
  const location = !request.url.startsWith("/static/") && to?.(request.url);
  if (location) response.writeHead(301, { location }).end();
  else response.end(bytes);
  return true;
};

const each = (files, field) => files.map((file) => file[field]);

describe.each(engines)("$name", (engine) => {
  test.each([
    ["a redirect", () => "/static/404.png"],
    ["a redirect that keeps the name", (path) => `/static${path}`],
    ["status 200", undefined],
  ])(
    "files that get one picture by %s stay pending until the host recovers",
    async (_, to) => {
      const { site, mirror, files } = await mirrored(engine);
      const posts = [1, 2, 3].map((seed) =>
        site.post("b", { files: [pictureFile(seed)] }),
      );
      site.intercept = standingIn(notFound, to);
      for (const _ of [1, 2])
        expect(await mirror()).toMatchObject({
          status: 3,
          storedFiles: 0,
          pendingFiles: 3,
        });
      site.intercept = undefined;
      expect((await mirror()).status).toBe(0);
      expect(each(await files(), "sha256")).toEqual(
        posts.map((post) => post.files[0].sha256),
      );
    },
  );
});

test.each([
  ["a picture of other proportions", pictureFile(1), picture(9, 40, 40)],
  [
    "a picture for a video",
    { name: "clip.webm", bytes: Buffer.alloc(99, "v") },
    notFound,
  ],
])(
  "%s is not the file, though only one file gets it",
  async (_, file, bytes) => {
    const { site, mirror } = await mirrored(vichan);
    site.post("b", { files: [file] });
    site.intercept = standingIn(bytes);
    expect(await mirror()).toMatchObject({ status: 3, pendingFiles: 1 });
  },
);

test("two uploads that the site redraws alike, and serves from another folder, are stored", async () => {
  const { site, user, mirror, files } = await mirrored(vichan);
  const redrawn = picture(1, 120, 100);
  for (const padding of [10, 20]) {
    const bytes = Buffer.concat([redrawn, Buffer.alloc(padding)]);
    site.post("b", { files: [{ name: "a.png", bytes }] });
  }
  site.intercept = standingIn(redrawn, (path) => `/static${path}`);
  expect((await mirror()).status).toBe(0);
  expect(each(await files(), "size")).toEqual([redrawn.length, redrawn.length]);
  expect(await user.ok("verify")).toContain("No damage found");
});

test("a small picture that the site redrew is stored, though its redrawn copy was posted again", async () => {
  const { site, user, mirror } = await mirrored(vichan);
  const redrawn = picture(1, 88, 31);
  for (const bytes of [Buffer.concat([redrawn, Buffer.alloc(25)]), redrawn])
    site.post("b", { files: [{ name: "button.png", bytes }] });
  site.intercept = standingIn(redrawn);
  expect(await mirror()).toMatchObject({ status: 0, storedFiles: 2 });
  expect(await user.ok("verify")).toContain("No damage found");
});

test("a redirect to another name is followed if it leads to the listed bytes", async () => {
  const { site, mirror } = await mirrored(vichan);
  site.post("b", { files: [pictureFile(1)] });
  site.intercept = standingIn(picture(1), () => "/static/signed.png");
  expect(await mirror()).toMatchObject({ status: 0, storedFiles: 1 });
});

test("whoever has posted the placeholder itself keeps it", async () => {
  const { site, mirror, files } = await mirrored(vichan);
  site.post("b", { files: [{ name: "404.png", bytes: notFound }] });
  await mirror();
  site.post("b", { files: [pictureFile(1)] });
  site.intercept = standingIn(notFound);
  await mirror();
  expect(each(await files(), "state")).toEqual(["stored", "pending"]);
});

test.each([
  ["a smaller picture", "a.png", picture(1, 240, 200), picture(2, 120, 100)],
  ["a few bytes", "a.bin", Buffer.alloc(900, 1), Buffer.from("gone")],
])(
  "%s that only one file gets is kept and named, until the original comes",
  async (_, name, bytes, lesser) => {
    const board = await mirrored(vichan);
    const { site, user, mirror, files } = board;
    site.post("b", { files: [{ name, bytes }] });
    site.intercept = standingIn(lesser);
    expect(lacking(await mirror())).toEqual({ filesInDoubt: 1 });
    site.intercept = answering(isMedia, 404);
    await mirror("--force");
    expect(await files()).toMatchObject([{ size: lesser.length }]);
    expect(await completeness(board)).toMatchObject({
      verdict: "incomplete",
      missingFiles: [{ command: expect.stringContaining("--force") }],
    });
    expect(await user.ok("verify")).toMatch(/No damage.*lacks 1 original/s);
    site.intercept = undefined;
    expect(lacking(await mirror("--force"))).toEqual({});
    expect(await files()).toMatchObject([{ size: bytes.length, reason: null }]);
  },
);
