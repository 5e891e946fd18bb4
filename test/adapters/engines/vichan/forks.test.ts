import { expect, test } from "vitest";
import { vichan } from "../../../sites/engines.ts";
import { pictureFile } from "../../../sites/model.ts";
import { lacking, rewriting } from "../../../support/gaps.ts";
import { answering, htmlPage, mirrored } from "../../../support/mirror.ts";

const isPage = (path: string) => path.endsWith(".html");

const withPosts = (site, change) =>
  rewriting(site, /\/\d+\.json$/, ({ posts }) => ({
    posts: posts.map(change),
  }));

/** Moves one of the stand-in's folders, in its addresses and in its pages' links. */
const renaming =
  (site, from: string, to: string) => async (request, response) => {
    if (request.headers.inner) return false;
    if (request.url.includes(`/${from}/`))
      return Boolean(response.writeHead(404).end());
    request.url = request.url.replace(`/${to}/`, `/${from}/`);
    if (!isPage(request.url)) return false;
    const own = await fetch(new URL(request.url, site.url), {
      headers: { inner: "1" },
    });
    const links = [...site.board("b").threads.keys()].map(
      (no) => `<a href="/b/res/${no}.html">Reply</a>`,
    );
    const page = (await own.text()) + links.join("");
    response.writeHead(own.status).end(page.replaceAll(`/${from}/`, `/${to}/`));
    return true;
  };

test("a lainchan fork's list of files is read, without a page", async () => {
  const { site, mirror, files } = await mirrored(vichan);
  const post = site.post("b", {
    files: [1, 2].map((seed) => pictureFile(seed)),
  });
  site.deleteFile("b", 1, 1);
  site.routes.push(answering(isPage, 404));
  const listed = post.files.map(({ stamp, name, bytes, md5, deleted }) => ({
    id: stamp,
    ext: "png",
    filename: name.slice(0, -4),
    fsize: bytes.length,
    md5: Buffer.from(md5, "hex").toString("base64"),
    file_path: `/b/src/${deleted ? "deleted" : `${stamp}.png`}`,
    thumb_path: `/b/thumb/${stamp}.png`,
  }));
  site.intercept = withPosts(site, ({ no, time }) => ({
    no,
    time,
    files: listed,
  }));
  expect(lacking(await mirror())).toEqual({});
  expect(await files()).toMatchObject([
    {
      name: "hills-1.png",
      sha256: post.files[0].sha256,
      claims: { md5: post.files[0].md5 },
    },
    { name: "hills-2.png", removed: true },
  ]);
});

test("Tinyboard's files have no stored name, and are taken from the page", async () => {
  const { site, mirror, files } = await mirrored(vichan);
  const post = site.post("b", { files: [pictureFile(1)] });
  site.post("b", { thread: 1, files: [pictureFile(2)] });
  site.deleteFile("b", 2);
  site.intercept = withPosts(site, ({ tim, md5, ...rest }) => ({
    ...rest,
    ext: ".png",
  }));
  expect(lacking(await mirror())).toEqual({});
  expect(await files()).toMatchObject([
    { name: "hills-1.png", sha256: post.files[0].sha256 },
    { name: "hills-2.png", removed: true },
  ]);
});

test("a file that only the page links is stored, and is not removed when the page fails", async () => {
  const { site, mirror, files } = await mirrored(vichan);
  site.post("b", { files: [1, 2].map((seed) => pictureFile(seed)) });
  site.intercept = withPosts(site, ({ extra_files, ...rest }) => rest);
  await mirror();
  site.routes.push(answering(isPage, 500));
  expect(lacking(await mirror("--force"))).toEqual({ pages: 1 });
  expect(await files()).toMatchObject(
    [1, 2].map((n) => ({
      name: `hills-${n}.png`,
      state: "stored",
      removed: false,
    })),
  );
});

test("4chan's /f/ serves a file under its uploader's name", async () => {
  const { site, user } = await mirrored(vichan, { dialect: "4chan" });
  const bytes = Buffer.from("FWS\x08 a film");
  site.post("f", { files: [{ name: "cat & dog #1.swf", bytes }] });
  site.intercept = answering(
    (path) => path === "/f/cat%20%26%20dog%20%231.swf",
    200,
    bytes,
  );
  site.routes.push(answering((path) => path.endsWith(".swf"), 404));
  await user.ok("mirror", site.boardUrl("f"), "--rate", "0");
  expect(await user.records(`${site.host}/f`)).toMatchObject([
    { files: [{ state: "stored" }] },
  ]);
});

test("the folder in which one thread was found serves for its board, and for its pages", async () => {
  const { site, user, mirror, each, files } = await mirrored(vichan);
  site.post("b", {
    files: [pictureFile(1, { spoiler: true, width: 9, height: 9 })],
  });
  for (const _ of [2, 3]) site.post("b");
  site.intercept = renaming(site, "res", "thread");
  await user.ok("mirror", `${site.url}b/thread/1.html`, "--rate", "0");
  expect(await mirror()).toMatchObject({ status: 0, newThreads: 2 });
  expect(await each("threadState")).toEqual({
    1: "live",
    2: "live",
    3: "live",
  });
  expect(await files()).toMatchObject([{ spoiler: true }]);
});

test("a folder of threads that is renamed to anything is found on the board's page", async () => {
  const { site, mirror, each } = await mirrored(vichan);
  for (const _ of [1, 2]) site.post("b");
  await mirror();
  site.post("b", { thread: 1 });
  site.intercept = renaming(site, "res", "hilo");
  expect(await mirror()).toMatchObject({ status: 0, newPosts: 1 });
  expect(await each("threadState")).toEqual({
    1: "live",
    2: "live",
    3: "live",
  });
  expect((await mirror()).paths).toHaveLength(1);
});

test.each([200, 403, 503])(
  "a browser check with status %i on the page is reported, and files that only it locates stay pending",
  async (status) => {
    const { site, mirror } = await mirrored(vichan);
    site.post("b", { files: [pictureFile(1)] });
    const moved = renaming(site, "src", "media");
    const check = answering(isPage, status, htmlPage("Checking your browser"));
    site.intercept = (...exchange) => check(...exchange) || moved(...exchange);
    for (const _ of [1, 2]) {
      expect(await mirror()).toMatchObject({
        status: 3,
        stderr: expect.stringContaining("behind a browser check"),
        lacks: { pages: 1, pendingFiles: 1, missingFiles: 0 },
      });
    }
    site.intercept = moved;
    const run = await mirror();
    expect([run.status, run.storedFiles, lacking(run)]).toEqual([0, 1, {}]);
  },
);

test("a page whose title speaks of captchas is no browser check", async () => {
  const { site, mirror } = await mirrored(vichan);
  site.board("b").title = "Captcha challenge";
  site.post("b");
  expect(lacking(await mirror())).toEqual({});
});
