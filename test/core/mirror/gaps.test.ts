import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { departures } from "../../../core/mirror/bump-map.ts";
import { shortfalls } from "../../../core/mirror/reconcile.ts";
import { unreadFiles } from "../../../core/model/unread-files.ts";
import { danbooru, serveBooru } from "../../sites/boorus.ts";
import { engines, jschan, lynxchan, vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveTarget } from "../../sites/target.ts";
import { password } from "../../sites/writing.ts";
import { newUser, runBump } from "../../support/command.ts";
import { completeness, lacking, rewriting } from "../../support/gaps.ts";
import { answering, isMedia, mirrored } from "../../support/mirror.ts";

const threadJson = /\/\d+\.json$/;
const firstThread = /\/(res|thread)\/1\.(json|html)$/;
const dropLast = (thread) => void (thread.posts ?? thread.replies).pop();

describe.each(engines)("$name", (engine) => {
  test("a short thread is pending, then a gap, and the named command closes it", async () => {
    const board = await mirrored(engine);
    const { site, user, mirror } = board;
    site.post("b");
    for (const _ of [2, 3]) site.post("b", { thread: 1 });
    site.intercept = rewriting(site, /(res|thread)\/1\.json/, dropLast);
    const first = await mirror();
    expect(first).toMatchObject({ status: 3, pendingThreads: 1 });
    expect(first.stderr).toContain("the site counts 2 replies, and gave 1");
    const second = await mirror();
    expect([second.status, lacking(second)]).toEqual([0, { posts: 1 }]);
    await mirror();
    expect((await mirror()).paths).toHaveLength(1);
    const { gaps, ...rest } = await completeness(board);
    expect(rest).toMatchObject({
      verdict: "incomplete",
      held: { posts: 2 },
      listed: { posts: 3 },
      threads: [{ posts: 2, listedPosts: 3, lastReadWhole: null }],
    });
    site.intercept = undefined;
    await user.ok(...gaps[0].command.split(" ").slice(1), "--rate", "0");
    expect(await completeness(board)).toMatchObject({
      verdict: "complete",
      gaps: [],
      threads: [{ posts: 3, lastReadWhole: expect.any(String) }],
    });
  });

  test("a reply that is deleted between the catalog and its thread raises no alarm", async () => {
    const { site, mirror } = await mirrored(engine);
    site.post("b");
    site.post("b", { thread: 1 });
    site.intercept = ({ url }) =>
      void (
        firstThread.test(url) &&
        site.find("b", 2) &&
        site.deletePost("b", 2)
      );
    const run = await mirror();
    expect([run.status, lacking(run)]).toEqual([0, {}]);
  });

  test("removed files are no alarm, and a file in an unknown form is a gap", async () => {
    const { site, mirror, files } = await mirrored(engine);
    site.post("b", { files: [pictureFile(1)] });
    site.post("b", { thread: 1, files: [pictureFile(2)] });
    site.deleteFile("b", 2);
    expect(lacking(await mirror())).toEqual({});
    const attachments = [{ name: "a", mimetype: "image/png", bytes: 70 }];
    site.post("b", { thread: 1, wire: { attachments } });
    const run = await mirror();
    expect([run.status, lacking(run)]).toEqual([0, { files: 1 }]);
    expect((await files())[0]).toMatchObject({ state: "stored" });
  });

  test("no pass succeeds while every listed thread answers 404, and none is called deleted", async () => {
    const { site, mirror, each } = await mirrored(engine);
    for (const _ of [1, 2]) site.post("b");
    await mirror();
    site.post("b", { thread: 2 });
    site.intercept = answering((path) => threadJson.test(path), 404);
    for (const _ of [1, 2]) {
      expect(await mirror()).toMatchObject({
        status: 1,
        stderr: expect.stringContaining("every thread in the catalog"),
        lacks: { unreadThreads: 2 },
      });
    }
    expect(await each("threadState")).toEqual({ 1: "live", 2: "live" });
    site.intercept = undefined;
    expect(await mirror()).toMatchObject({ status: 0, newPosts: 1 });
  });

  test("the bottom thread is deleted if nothing pushed it off", async () => {
    const { site, mirror, each } = await mirrored(engine);
    for (const _ of [1, 2, 3]) site.post("b");
    await mirror();
    site.deleteThread("b", 1);
    await mirror();
    site.post("b");
    site.prune("b");
    await mirror();
    expect(await each("threadState")).toMatchObject({
      1: "deleted",
      2: "gone",
    });
  });
});

test.each([
  ["a wipe", [], {}],
  ["a lowered limit", ["3"], {}],
  ["expiry by age", ["3", "2"], { bumped: 0 }],
  ["early pruning", ["3", "2"], { mayExpireEarly: true }],
])("after %s the bottom thread is gone", (_, left, bottom) => {
  const entry = (id) => ({ id, fingerprint: id, bumped: 30 * 86_400_000 });
  const before = [entry("3"), entry("2"), { ...entry("1"), ...bottom }];
  const verdicts = departures(before, left.map(entry), new Map());
  expect(new Set(verdicts.map(({ departed }) => departed))).toEqual(
    new Set(["gone"]),
  );
});

test("a listed thread that answers 404 is a gap, also once it has left the catalog", async () => {
  const board = await mirrored(vichan);
  const { site, mirror } = board;
  for (const _ of [1, 2]) site.post("b");
  site.post("b", { thread: 1 });
  site.intercept = answering((path) => firstThread.test(path), 404);
  expect(lacking(await mirror())).toEqual({ threads: 1 });
  expect((await mirror()).paths).toEqual(["/b/catalog.json", "/b/res/1.json"]);
  expect(await completeness(board)).toMatchObject({
    verdict: "incomplete",
    listed: { threads: 2, posts: 3 },
  });
  site.deleteThread("b", 1);
  expect(lacking(await mirror())).toEqual({ threads: 1 });
  expect(await completeness(board)).toMatchObject({
    verdict: "complete",
    gaps: [{ thread: "1", command: null }],
  });
});

test("a held reply that a short thread lacks is not called deleted while that is pending", async () => {
  const { site, mirror, each } = await mirrored(vichan);
  site.post("b");
  site.post("b", { thread: 1 });
  await mirror();
  site.intercept = rewriting(site, threadJson, dropLast);
  expect((await mirror("--force")).status).toBe(3);
  expect(await each("state")).toEqual({ 1: "present", 2: "present" });
});

test("replies that expired while their thread failed are a gap", async () => {
  const { site, mirror } = await mirrored(vichan);
  for (const _ of [1, 2]) site.post("b");
  await mirror();
  site.post("b", { thread: 1 });
  site.intercept = answering((path) => firstThread.test(path), 502);
  expect(lacking(await mirror("--retries", "0"))).toEqual({ unreadThreads: 1 });
  site.intercept = undefined;
  site.deleteThread("b", 1);
  expect(lacking(await mirror())).toEqual({ posts: 1 });
});

test.each([vichan, jschan])(
  "$name's count of files is held against those read",
  async (engine) => {
    const { site, mirror } = await mirrored(engine);
    site.post("b");
    site.post("b", { thread: 1, files: [pictureFile(1)] });
    site.routes.push(answering((path) => path.endsWith(".html"), 404));
    site.intercept = rewriting(site, threadJson, (thread) => {
      const reply = (thread.posts ?? thread.replies).at(-1);
      for (const key of ["files", "tim", "ext", "filename", "fsize", "md5"])
        delete reply[key];
    });
    const run = await mirror();
    expect([run.status, lacking(run)]).toEqual([3, { files: 1 }]);
  },
);

test("LynxChan's known miscounts raise no alarm and cost no second reading", async () => {
  const { site, mirror } = await mirrored(lynxchan);
  site.post("b");
  site.setFlags("b", 1, { cyclic: true });
  site.intercept = rewriting(site, /catalog/, ([entry]) => [
    { ...entry, postCount: 1, fileCount: 1 },
  ]);
  const run = await mirror();
  expect([run.status, lacking(run)]).toEqual([0, {}]);
  expect(run.paths.filter((path) => firstThread.test(path))).toHaveLength(1);
});

test("an entry of the catalog that has no number is a gap", async () => {
  const { site, mirror } = await mirrored(lynxchan);
  site.post("b");
  site.intercept = rewriting(site, /catalog/, (all) => [...all, { id: "x" }]);
  expect(lacking(await mirror())).toEqual({ threads: 1 });
});

test("a thread that is not wanted lacks nothing, but the site may not go yet", async () => {
  const board = await mirrored(vichan);
  board.site.post("b", { text: "cats", wire: { upload: "a.png" } });
  expect(lacking(await board.mirror("--where", "dogs"))).toEqual({});
  expect(await completeness(board)).toMatchObject({
    verdict: "incomplete",
    gaps: [{ thread: "1", reason: expect.stringContaining("where") }],
  });
});

test("missing files are said by every run, status, verify and export, with their remedies", async () => {
  const board = await mirrored(vichan);
  const { site, user, mirror } = board;
  site.post("b", {
    text: ">>77",
    html: '<a href="/b/res/70.html#77">&gt;&gt;77</a>',
    files: [1, 2].map((seed) => pictureFile(seed)),
  });
  site.intercept = answering(isMedia, 404);
  await mirror();
  const name = `${site.host}/b`;
  const target = await serveTarget(vichan);
  user.configure({ defaults: { rate: 0 } });
  for (const words of [
    ["mirror", name],
    ["status"],
    ["verify"],
    ["port", name, target.boardUrl("new"), "--username", "admin", "--dry-run"],
    ["export", name, "--to", "jsonl"],
    ["export", name, "--to", "pack", "--out", "b.tar"],
    ["export", site.host, "--to", "vichan-sql", "--out", "bundle"],
  ]) {
    const { status, stdout, stderr } = await runBump(user.home, words, {
      BUMP_PASSWORD: password,
    }).finished;
    expect([status, stdout + stderr], words[0]).toEqual([
      0,
      expect.stringMatching(/lacks 2 missing files.*"mediaUrl".*--force/),
    ]);
  }
  expect(readFileSync(join(user.home, "bundle/README.md"), "utf8")).toContain(
    "- /b/ lacks 2 missing files",
  );
  const said = await user.ok("status", site.host);
  expect(said).toContain("1 of 1 thread, 1 of 1 post and 0 of 2 files");
  expect(said).toMatch(/2 missing .*HTTP 404\n.*mediaUrl.*--force/);
  expect(said).toContain(`bump mirror ${name} --ids 77`);
  expect(said).toContain("May the site go? Not yet");
});

test("a pack hands its gaps on, and one that has the thread closes its gap", async () => {
  const { site, user, mirror } = await mirrored(vichan);
  const name = `${site.host}/b`;
  for (const _ of [1, 2]) site.post("b");
  site.intercept = answering((path) => firstThread.test(path), 404);
  const other = newUser();
  const lacksAfterImport = async () => {
    await mirror();
    await user.ok("export", name, "--to", "pack", "--out", "b.tar");
    await other.ok("import", join(user.home, "b.tar"));
    return lacking(JSON.parse(await other.ok("status", "--json")).boards[0]);
  };
  expect(await lacksAfterImport()).toEqual({ threads: 1 });
  site.intercept = undefined;
  expect(await lacksAfterImport()).toEqual({});
});

test("a board of which one thread was mirrored is not called complete", async () => {
  const board = await mirrored(vichan);
  board.site.post("b");
  await board.user.ok("mirror", board.site.threadUrl("b", 1), "--rate", "0");
  expect((await completeness(board)).verdict).toBe("uncounted");
});

test("an empty catalog is no reason to let a site go", async () => {
  const board = await mirrored(vichan);
  const { site, mirror } = board;
  site.post("b");
  site.intercept = rewriting(site, /catalog\.json$/, () => [{ threads: [] }]);
  await mirror();
  expect((await completeness(board)).verdict).toBe("uncounted");
});

test("nor is a booru that finds nothing", async () => {
  const [site, user] = [await serveBooru(danbooru), newUser()];
  await user.ok("mirror", site.url, "--engine", "danbooru", "--rate", "0");
  const said = await user.ok("status", `${site.host}/images`);
  expect(said).toContain("May the site go? Unknown");
});

test("a gap quotes no post, and goes for good with a post that is purged", async () => {
  const board = await mirrored(vichan);
  const { site, user, mirror } = board;
  site.post("b");
  site.post("b", { thread: 1 });
  site.intercept = rewriting(site, threadJson, ({ posts }) => {
    posts[1].time = "PRIVATE";
  });
  await mirror();
  const { gaps } = await completeness(board);
  expect(gaps).toMatchObject([{ post: "2" }]);
  expect(JSON.stringify(gaps)).not.toContain("PRIVATE");
  await user.ok("purge", `${site.host}/b/2`, "--yes");
  expect((await completeness(board)).gaps).toEqual([]);
  expect(lacking(await mirror("--force"))).toEqual({});
});

test("to have read more is no gap, and a total says more than a highest number", () => {
  const listed = { threads: 6, lastId: 9 };
  expect(shortfalls(listed, { threads: 7, lastId: 10 })).toEqual([]);
  expect(shortfalls(listed, { threads: 2, lastId: 2 })).toMatchObject([
    { amount: 4 },
  ]);
  expect(shortfalls(listed, { threads: 6, lastId: 8 })).toMatchObject([
    { kind: "threads" },
  ]);
});

test.each([
  [1, { filename: "a", ext: ".png" }],
  [1, { image: "/media/a.jpg?1" }],
  [1, { data: { media: { path: "x", size: 3 } } }],
  [2, { files: ["a.png", "b.webm"] }],
  [
    2,
    {
      tim: "1",
      ext: ".png",
      files: [
        { md5: "x", size: 1 },
        { md5: "y", size: 1 },
      ],
    },
  ],
  [0, { filename: "", fsize: 0, ext: null, files: [] }],
  [
    0,
    {
      avatar: "a.png",
      flag: "/flags/br.png",
      maxFileSize: "32 MB",
      com: "a.png",
    },
  ],
  [0, { last_replies: [{ no: 2, tim: 1, ext: ".png" }] }],
])("%i files are seen in %j", (amount, raw) => {
  expect(unreadFiles({ id: "1", raw, files: [] })).toBe(amount);
});

test("the daemon logs a gap when it is found, and missing files", async () => {
  const { site, user } = await mirrored(vichan);
  site.post("b", { files: [pictureFile(1)] });
  site.post("b", { thread: 1, wire: { upload: "a.png" } });
  site.intercept = answering(isMedia, 404);
  await user.ok("watch", site.boardUrl("b"), "--rate", "0");
  const { stdout, stderr } = await user.bump("daemon", "--once");
  expect(stdout + stderr).toMatch(/lacks 1 unread file;.*1 missing file/s);
});
