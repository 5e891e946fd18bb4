import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { pictureFile } from "../sites/model.ts";
import { file, inArchive, post, seed, thread } from "../support/archive.ts";
import { newUser } from "../support/command.ts";
import { lacksProgram } from "../support/needs.ts";
import { sized } from "../support/size.ts";
import { until } from "../support/until.ts";
import {
  boardOf,
  requestsFor,
  siteWith,
  startDaemon,
  watching,
} from "./running.ts";

const media = /\/src\//;

test("a request that never answers times out, and other boards go on", async () => {
  const user = newUser();
  const site = await siteWith("stuck", "b");
  site.intercept = ({ url }) => url.startsWith("/stuck/res/");
  user.configure({ sites: { s: watching(site, { timeout: "2s" }) } });
  const daemon = await startDaemon(user);
  await daemon.logs("s/b: 1 new post");
  await daemon.logs("it timed out");
  site.post("b", { thread: 1 });
  await daemon.logs("s/b: 1 new post", 2);
  site.intercept = undefined;
  await daemon.logs("s/stuck: 1 new post");
});

test("a thread that is about to expire is saved while the media is slow", async () => {
  const user = newUser();
  const site = await siteWith("b");
  for (let n = 0; n < 30; n++)
    site.post("b", { thread: 1, files: [pictureFile(n)] });
  // No file ever arrives, so text that waited for one would never be saved.
  site.intercept = ({ url }) => media.test(url);
  user.configure({ sites: { s: watching(site, { timeout: "1h" }) } });
  const daemon = await startDaemon(user);
  await until("downloads", () => requestsFor(site, media).length >= 3);
  const { no } = site.post("b", { text: "last words" });
  site.post("b", { thread: 1, text: "a bump" });
  await daemon.logs("2 new posts");
  site.post("b", { text: "the thread that pushes it off" });
  site.prune("b");
  await daemon.logs("1 expired thread");
  expect(
    (await user.records("s/b")).find(({ id }) => id === String(no)),
  ).toMatchObject({
    text: "last words",
    threadState: "gone",
  });
});

// At 20 a second, even the fewer outlast the wait for the post.
const files = sized(4000, 20_000);

test(`after a restart with ${files} files queued, a new post does not wait for them`, async () => {
  const user = newUser();
  const site = await siteWith("b");
  const queued = Array.from({ length: files / 400 }, (_, at) =>
    thread(
      Array.from({ length: 40 }, (_, n) =>
        post(1000 + at * 40 + n, "", {
          files: Array.from({ length: 10 }, (_, k) => file(`${k}.png`)),
        }),
      ),
      { archived: true },
    ),
  );
  await inArchive(user.archive, seed("s/b", queued));
  const { bytes } = pictureFile(1);
  site.intercept = ({ url }, response) =>
    media.test(url) && Boolean(response.end(bytes));
  user.configure({ sites: { s: watching(site, { rate: 20 }) } });
  const downloads = () => requestsFor(site, media).length;
  const first = await startDaemon(user);
  await until("downloads", () => downloads() > 5);
  await first.stop("SIGKILL");
  const before = downloads();
  const second = await startDaemon(user);
  await until("more downloads", () => downloads() > before + 5);
  site.post("b", { thread: 1, text: "news" });
  await second.logs("s/b: 1 new post");
  expect((await boardOf(user, "s/b")).files.pending).toBeGreaterThan(
    files - 1000,
  );
});

test.skipIf(lacksProgram("prlimit"))(
  "it outlives a disk that was full",
  async () => {
    const user = newUser();
    const site = await siteWith("b");
    user.configure({ sites: { s: watching(site) } });
    const daemon = await startDaemon(user);
    const limitFiles = (size: string) =>
      execFileSync("prlimit", [
        `--pid=${daemon.child.pid}`,
        `--fsize=${size}:`,
      ]);
    await daemon.logs("s/b: 1 new post");
    limitFiles("1");
    await daemon.logs("is full");
    site.post("b", { thread: 1 });
    await daemon.logs("is full", 4);
    limitFiles("unlimited");
    await daemon.logs("s/b: 1 new post", 2);
    await user.ok("verify");
  },
);
