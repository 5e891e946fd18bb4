import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { engines, vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import {
  answering,
  htmlPage,
  isMedia,
  mirrored,
} from "../../support/mirror.ts";

const isThread = (path: string) => /\/\d+\.json/.test(path);

test("a terms gate is named, and a configured cookie and User-Agent are sent as given", async () => {
  const { site, user, mirror, each } = await mirrored(vichan);
  site.post("b", { text: "behind the gate" });
  site.intercept = (request, response) => {
    if (request.url === "/terms.html") response.end(htmlPage("Terms of use"));
    else if (isThread(request.url) && request.headers.cookie !== "agreed=a b")
      response.writeHead(302, { location: "/terms.html" }).end();
    return response.writableEnded;
  };
  const gated = await mirror();
  expect(gated).toMatchObject({
    status: 3,
    pendingThreads: 1,
    errors: [{ reason: "wall" }],
  });
  expect(gated.stderr).toMatch(
    /redirects to .*terms.html.*"Terms of use".*"cookies"/,
  );
  expect(site.requests[0].headers["user-agent"]).toMatch(/^bump\/\d/);

  user.configure({
    sites: {
      [site.host]: {
        url: site.url,
        cookies: { agreed: "a b" },
        userAgent: "Mine/1 (x)",
      },
    },
  });
  expect((await mirror()).status).toBe(0);
  expect(
    new Set(site.requests.map(({ headers }) => headers["user-agent"])),
  ).toEqual(new Set(["Mine/1 (x)"]));
  expect(await each("text")).toEqual({ 1: "behind the gate" });
});

test("a bot check is named, and nothing more is asked", async () => {
  const { site, mirror } = await mirrored(vichan);
  site.post("b", { files: [pictureFile(1)] });
  await mirror("--no-media");
  site.intercept = answering(
    () => true,
    403,
    htmlPage("Checking your browser"),
  );
  const { status, stderr, paths } = await mirror();
  expect(stderr).toMatch(
    /\/b: .*"Checking your browser".*does not pass bot checks/,
  );
  expect([status, paths]).toEqual([1, ["/b/catalog.json"]]);
});

test("no file is asked for once the text has met a bot check", async () => {
  const { site, mirror } = await mirrored(vichan);
  site.post("b", { files: [pictureFile(1), pictureFile(2)] });
  site.post("b", { text: "behind the check" });
  site.intercept = answering(
    (path) => path.endsWith("/2.json"),
    403,
    htmlPage("Checking your browser"),
  );
  const { status, pendingFiles, paths } = await mirror("--rate", "2");
  expect([status, pendingFiles]).toEqual([3, 2]);
  expect(paths.filter(isMedia)).toEqual([]);
});

test("a page in place of every file is not stored, and the files stay pending", async () => {
  const { site, user, mirror, files } = await mirrored(vichan);
  site.post("b", { files: [pictureFile(1), pictureFile(2)] });
  site.intercept = answering(isMedia, 200, htmlPage("No hotlinking"), {
    "content-type": "image/png",
  });
  expect(await mirror()).toMatchObject({
    status: 3,
    pendingFiles: 2,
    storedFiles: 0,
  });
  expect((await files()).map(({ state }) => state)).toEqual([
    "pending",
    "pending",
  ]);
  expect(readdirSync(user.archive)).not.toContain("blobs");
  expect(readdirSync(join(user.archive, "tmp"))).toEqual([]);
});

describe.each(engines)("$name", (engine) => {
  test("a broken answer for a mirrored thread or catalog changes nothing", async () => {
    const { site, mirror, records } = await mirrored(engine);
    site.post("b", { text: "first" });
    site.post("b", { thread: 1, text: "reply" });
    await mirror();
    const before = await records();
    for (const body of [
      htmlPage("Not found"),
      '{"posts":[{"no":1,"ti',
      "",
      "{}",
      '{"posts":[]}',
      "null",
    ]) {
      site.intercept = answering(isThread, 200, body);
      expect(await mirror("--force", "--retries", "0"), body).toMatchObject({
        status: 3,
        pendingThreads: 1,
      });
    }
    for (const body of [htmlPage("Not found"), "[{", '{"error":"busy"}']) {
      site.intercept = answering((path) => path.includes("catalog"), 200, body);
      expect(
        (await mirror("--force", "--retries", "0")).errors,
        body,
      ).toHaveLength(1);
    }
    expect(await records()).toEqual(before);
  });
});

test("a board that has vanished is an error, and its copy stands", async () => {
  const { site, mirror, each } = await mirrored(vichan);
  site.post("b");
  await mirror();
  site.boards.delete("b");
  expect(await mirror()).toMatchObject({
    status: 1,
    errors: [{ reason: "not-found" }],
  });
  expect(await each("threadState")).toEqual({ 1: "live" });
});

test("a site's text cannot drive the terminal", async () => {
  const { site, user } = await mirrored(vichan);
  site.intercept = answering(
    () => true,
    403,
    htmlPage("captcha \x1b]0;owned\x07\x9b2J"),
  );
  const { stderr } = await user.bump(
    "mirror",
    site.boardUrl("b"),
    "--rate",
    "0",
  );
  expect(stderr).toContain("owned");
  expect(stderr.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
});
