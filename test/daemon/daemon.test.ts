import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { philomena, serveBooru } from "../sites/boorus.ts";
import { jschan } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { serveSite } from "../sites/site.ts";
import { jsonLines, newUser } from "../support/command.ts";
import { until } from "../support/until.ts";
import {
  boardOf,
  morePasses,
  requestsFor,
  siteWith,
  startDaemon,
  statusOf,
  watching,
} from "./running.ts";

const answering =
  (status: number, headers = {}) =>
  (_, response) =>
    Boolean(response.writeHead(status, headers).end());

test("one site hangs and one answers 429: the third stays current, and all catch up", async () => {
  const user = newUser();
  const [hangs, limits, sound] = [
    await siteWith("b"),
    await siteWith("b"),
    await siteWith("a", "b", "c"),
  ];
  const held: Array<{ destroy: () => void }> = [];
  hangs.intercept = (_, response) => held.push(response) > 0;
  limits.intercept = answering(429, { "retry-after": "2" });
  for (let n = 0; n < 12; n++)
    sound.post("a", { thread: 1, files: [pictureFile(n)] });
  const rate = 8;
  user.configure({
    sites: {
      hangs: watching(hangs, { timeout: "1h" }),
      limits: watching(limits, { retries: 1 }),
      sound: watching(sound, { rate, every: "100ms" }),
    },
  });
  const began = performance.now();
  const daemon = await startDaemon(user);
  await daemon.logs("sound/b: 1 new post");
  for (const round of [2, 3, 4]) {
    sound.post("b", { thread: 1, text: `round ${round}` });
    await daemon.logs("sound/b: 1 new post", round);
  }
  await daemon.logs("sound/a: 12 files stored");
  await daemon.logs("warning: limits/b");
  expect(await boardOf(user, "limits/b")).toMatchObject({
    posts: 0,
    lastSuccess: null,
    lastError: { reason: "throttled" },
  });
  expect(hangs.requests).toHaveLength(1);
  const refusals = limits.requests.map(({ at }) => at);
  expect(refusals.length).toBeGreaterThan(1);
  for (const [n, at] of refusals.slice(1).entries())
    expect(at - refusals[n]).toBeGreaterThan(1990);

  hangs.intercept = limits.intercept = undefined;
  for (const response of held) response.destroy();
  await daemon.logs("hangs/b works again");
  await daemon.logs("limits/b works again");
  for (const name of ["hangs/b", "limits/b"])
    expect(await boardOf(user, name)).toMatchObject({
      posts: 1,
      lastError: null,
    });
  // Three boards and their files want several times the limit, and share it.
  for (const [n, { at }] of sound.requests.entries())
    expect(n).toBeLessThanOrEqual(((at - began) / 1000) * rate);
  expect((await daemon.stop()).status).toBe(0);
});

test("the schedule and the back-off survive a kill", async () => {
  const user = newUser();
  const [slow, dead, quick] = [
    await siteWith("b"),
    await siteWith("b"),
    await siteWith("b"),
  ];
  dead.intercept = answering(500);
  const sites = {
    slow: watching(slow, { every: "1h" }),
    dead: watching(dead, { every: "1h" }),
    quick: watching(quick),
  };
  user.configure({ sites });
  const first = await startDaemon(user);
  const planned = () =>
    until("the plans", async () => {
      const { boards } = await statusOf(user);
      const rows = boards.filter(({ site }) => site !== "quick");
      return rows.every(({ nextCheck }) => nextCheck) && rows;
    });
  // A status is no snapshot, so the first to show the plans may lag in the rest.
  await planned();
  const before = await planned();
  const asked = () => slow.requests.length + dead.requests.length;
  const askedBefore = asked();
  await first.stop("SIGKILL");
  expect((await statusOf(user)).daemon.running).toBe(false);
  const second = await startDaemon(user);
  await morePasses(quick, "b", 3);
  expect(await planned()).toEqual(before);
  expect(asked()).toBe(askedBefore);

  dead.intercept = undefined;
  const cookies = { agreed: "1" };
  user.configure({ sites: { ...sites, dead: { ...sites.dead, cookies } } });
  await second.logs("dead/b works again");
});

test("it reloads a changed file, keeps its settings over a broken one, and heeds SIGHUP", async () => {
  const user = newUser();
  const site = await siteWith("a", "b");
  const daemon = await startDaemon(user, "--json");
  const options = ["--every", "300ms", "--rate", "0"];
  expect(await user.ok("watch", site.boardUrl("a"), ...options)).toContain(
    "The daemon takes it up",
  );
  await daemon.logs("/a: 1 new post");
  const file = (await statusOf(user)).daemon.config;
  writeFileSync(file, '{ "sites": { "x": { "ur": 1 } } }');
  await daemon.logs("The old settings stay");
  writeFileSync(
    file,
    JSON.stringify({ sites: { x: watching(site, { engine: "vichn" }) } }),
  );
  await daemon.logs('no engine \\"vichn\\"');
  site.post("a", { thread: 1 });
  await daemon.logs("/a: 1 new post", 2);
  expect(await user.ok("status")).toContain("It keeps its old settings");

  const boards = ["b"];
  writeFileSync(
    file,
    JSON.stringify({ sites: { x: watching(site, { boards }) } }),
  );
  await daemon.logs("x/b: 1 new post");
  const ofA = requestsFor(site, /^\/a\//).length;
  const reloads = daemon.log().split("Reloaded").length;
  daemon.child.kill("SIGHUP");
  await daemon.logs("Reloaded", reloads);
  await morePasses(site, "b", 2);
  expect(requestsFor(site, /^\/a\//)).toHaveLength(ofA);
  expect((await statusOf(user)).daemon.configError).toBeNull();
  const { stdout, stderr } = await daemon.stop();
  expect(new Set(jsonLines(stdout).map(({ level }) => level))).toEqual(
    new Set(["info", "warning"]),
  );
  expect(stderr).toBe("");
});

test("SIGTERM in mid-download ends it cleanly, and the next run finishes", async () => {
  const user = newUser();
  const site = await siteWith("b");
  site.post("b", { thread: 1, files: [pictureFile(1), pictureFile(2)] });
  site.intercept = ({ url }, response) =>
    url.includes("/src/") &&
    Boolean(
      response.writeHead(200, { "content-length": 9999 }).write("x") || 1,
    );
  user.configure({ sites: { s: watching(site, { every: "1h" }) } });
  const { child, finished } = user.start("daemon");
  await until("downloads", () => requestsFor(site, /\/src\//).length === 2);
  child.kill("SIGTERM");
  expect((await finished).status).toBe(0);
  // The socket goes last but for the database, so no time-out forced this exit.
  expect(existsSync(join(user.archive, "control.sock"))).toBe(false);
  site.intercept = undefined;
  await (await startDaemon(user)).logs("2 files stored");
  await user.ok("verify");
});

test("other commands work beside it, and a second daemon is told so", async () => {
  const user = newUser();
  const site = await siteWith("a", "b");
  site.post("b", { thread: 1, files: [pictureFile(1)] });
  user.configure({ sites: { s: watching(site, { boards: ["a"] }) } });
  const daemon = await startDaemon(user);
  const mirrored = await user.bump("mirror", "s/b");
  expect(mirrored.stderr).toContain("s/b: files 1/1");
  expect(mirrored.status).toBe(0);
  expect(await user.records("s/b")).toHaveLength(2);
  await user.ok("verify");
  expect(await user.ok("status")).toContain(`process ${daemon.child.pid}`);
  const second = await user.bump("daemon");
  expect(second.stderr).toContain("A daemon already runs");
  expect(second.status).toBe(1);
});

test("it starts beside a mirror, and takes the archive over from it", async () => {
  const user = newUser();
  const [stuck, site] = [await siteWith("b"), await siteWith("b")];
  stuck.intercept = () => true;
  user.configure({ sites: { s: watching(site) } });
  const mirror = user.start("mirror", stuck.boardUrl("b"), "--timeout", "1h");
  await until("the mirror", () => stuck.requests.length > 0);
  const daemon = await startDaemon(user);
  await daemon.logs("s/b: 1 new post");
  mirror.child.kill("SIGKILL");
  await mirror.finished;
  site.post("b", { thread: 1 });
  await daemon.logs("s/b: 1 new post", 2);
  expect((await statusOf(user)).daemon.pid).toBe(daemon.child.pid);
});

test("a watched thread is followed to its end, and no other is taken", async () => {
  const user = newUser();
  const site = await siteWith("b");
  site.post("b", { text: "another thread" });
  await user.ok(
    "watch",
    site.threadUrl("b", 1),
    "--every",
    "100ms",
    "--rate",
    "0",
  );
  const daemon = await startDaemon(user);
  await daemon.logs("thread 1: 1 new post");
  site.post("b", { thread: 1, files: [pictureFile(1)] });
  await daemon.logs("1 file stored");
  site.deleteThread("b", 1);
  await daemon.logs("thread 1 has ended");
  expect(await user.records(site.boardUrl("b"))).toMatchObject([
    { id: "1", threadState: "gone" },
    { id: "3" },
  ]);
  expect(await user.ok("status")).toMatch(/ago +ended/);
});

test("a whole site's new boards are taken up, but not an unwatched one", async () => {
  const user = newUser();
  const site = await serveSite(jschan);
  for (const board of ["a", "b"]) site.post(board, { text: "first" });
  await user.ok("watch", site.url, "--every", "300ms", "--rate", "0");
  await user.ok("unwatch", site.boardUrl("b"));
  const daemon = await startDaemon(user);
  await daemon.logs("/a: 1 new post");
  site.post("c", { text: "first" });
  await daemon.logs("/c: 1 new post");
  const { boards } = await statusOf(user);
  expect(boards.map(({ board }) => board)).toEqual(["a", "c"]);
});

test("each watched search of a booru is kept fresh, and the rest is left", async () => {
  const user = newUser();
  const booru = await serveBooru(philomena);
  const add = (tag: string) => booru.addImage({ tags: ["safe", tag] });
  for (const tag of ["fox", "owl", "elk"]) add(tag);
  const searches = ["fox", "owl"].map(booru.searchUrl);
  await user.ok("watch", ...searches, "--every", "500ms", "--rate", "0");
  const daemon = await startDaemon(user);
  await daemon.logs("1 new post", 2);
  add("elk");
  add("owl");
  await daemon.logs('search "owl": 1 new post', 2);
  const held = await user.records(`${booru.host}/images`);
  expect(held.map(({ id }) => id)).toEqual(["1", "2", "5"]);
  await user.ok("unwatch", searches[0]);
  await user.ok("watch", booru.url);
  await daemon.logs('search "*": 2 new posts');
});

test("--once checks what is watched, and its status says whether that is all", async () => {
  const user = newUser();
  expect((await user.bump("daemon", "--once")).status).toBe(2);
  const [site, dead] = [await siteWith("b"), await siteWith("b")];
  site.post("b", { thread: 1, files: [pictureFile(1)] });
  dead.intercept = answering(500);
  user.configure({ sites: { s: watching(site), dead: watching(dead) } });
  expect(await user.bump("daemon", "--once")).toMatchObject({
    status: 3,
    stdout: "Not finished: dead/b.\n",
  });
  expect((await boardOf(user, "s/b")).files.stored).toBe(1);
  const words = await user.ok("status");
  expect(words).toMatch(/dead\/b .* never +no daemon/);
  expect(words).toMatch(/dead\/b: .*HTTP 500/);
  expect(words).toContain("Daemon: not running.");
  dead.intercept = undefined;
  await user.ok("daemon", "--once");
});
