import { describe, expect, test } from "vitest";
import { engines, vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { answering, mirrored } from "../../support/mirror.ts";

describe.each(engines)("$name", (engine) => {
  test("a sage, and a staff reply to a locked sticky, are mirrored on the next pass", async () => {
    const { site, mirror, each } = await mirrored(engine);
    site.post("b", { text: "rules" });
    site.post("b", { text: "talk" });
    site.setFlags("b", 1, { sticky: true, locked: true });
    await mirror();
    site.sage("b", { thread: 2, text: "quietly" });
    site.post("b", { thread: 1, text: "one more rule", capcode: "Admin" });
    expect(await mirror()).toMatchObject({
      status: 0,
      newPosts: 2,
      editedPosts: 0,
    });
    expect(await each("text")).toEqual({
      1: "rules",
      2: "talk",
      3: "quietly",
      4: "one more rule",
    });
  });

  test("a post is marked deleted, and present when it returns", async () => {
    const { site, mirror, each, files } = await mirrored(engine);
    site.post("b");
    site.post("b", { thread: 1 });
    site.post("b", { thread: 1, text: "third", files: [pictureFile(1)] });
    await mirror();
    site.deletePost("b", 3);
    expect(await mirror()).toMatchObject({ deletedPosts: 1 });
    expect(await each("state")).toEqual({
      1: "present",
      2: "present",
      3: "deleted",
    });
    expect(await files()).toMatchObject([{ state: "stored" }]);
    site.restore("b", 3);
    await mirror();
    expect(await each("state")).toEqual({
      1: "present",
      2: "present",
      3: "present",
    });
  });

  test("the last thread is gone, and one above a survivor is deleted", async () => {
    const { site, mirror, each } = await mirrored(engine);
    for (const _ of [1, 2, 3]) site.post("b");
    // jschan prunes a thread with few replies early, so this one has enough.
    for (let n = 0; n < 10; n++) site.post("b", { thread: 3 });
    await mirror();
    site.prune("b");
    site.deleteThread("b", 3);
    expect(await mirror()).toMatchObject({ goneThreads: 1, deletedThreads: 1 });
    expect(await each("threadState")).toMatchObject({
      1: "gone",
      2: "live",
      3: "deleted",
    });
    expect((await mirror()).paths).toHaveLength(1);
  });

  test("a reply with no file and an opening post with no text are kept", async () => {
    const { site, mirror, records } = await mirrored(engine);
    site.post("b", { files: [pictureFile(1)] });
    site.post("b", { thread: 1, text: "no file" });
    await mirror();
    expect(await records()).toMatchObject([
      { subject: null, text: "" },
      { text: "no file", files: [] },
    ]);
  });

  test("after a wipe, a number that is used again is another post", async () => {
    const { site, mirror, records } = await mirrored(engine);
    site.post("b", { text: "before", files: [pictureFile(1)] });
    await mirror();
    site.wipe("b");
    site.post("b", { text: "after", files: [pictureFile(2)] });
    await mirror();
    expect(await records()).toMatchObject([
      {
        id: "1",
        text: "before",
        threadState: "gone",
        revisions: [],
        files: [{ name: "hills-1.png", state: "stored" }],
      },
      {
        id: "1",
        text: "after",
        threadState: "live",
        revisions: [],
        files: [{ name: "hills-2.png", state: "stored" }],
      },
    ]);
  });

  test("an edit that the catalog does not show is found by a conditional recheck", async () => {
    const { site, user, mirror, records } = await mirrored(engine);
    site.post("b");
    site.post("b", { thread: 1, text: "teh" });
    site.post("b");
    await mirror();
    site.edit("b", 2, { text: "the" });
    user.configure({ defaults: { recheck: 0 } });
    expect(await mirror()).toMatchObject({ editedPosts: 1 });
    const { headers } = site.requests.find(({ path }) =>
      path.endsWith("/3.json"),
    );
    expect(headers["if-modified-since"]).toBeDefined();
    expect((await records())[1]).toMatchObject({
      text: "the",
      revisions: [{ text: "teh", tags: [], seen: expect.any(String) }],
    });
  });
});

test("an archived thread gets one last fetch, and then no more", async () => {
  const { site, user, mirror, each } = await mirrored(vichan);
  site.post("b");
  await mirror();
  site.post("b", { thread: 1, text: "last word" });
  site.archive("b", 1);
  await mirror();
  expect(await each("threadState")).toEqual({ 1: "archived", 2: "archived" });
  user.configure({ defaults: { recheck: 0 } });
  expect(
    (await mirror()).paths.filter((path) => path.includes("/res/")),
  ).toEqual([]);
});

test("a thread that a stale catalog still lists is gone if it is the last", async () => {
  const { site, mirror, each } = await mirrored(vichan);
  site.post("b");
  site.post("b");
  await mirror();
  site.intercept = answering((path) => path.startsWith("/b/res/1."), 404);
  expect((await mirror("--force")).status).toBe(0);
  expect(await each("threadState")).toEqual({ 1: "gone", 2: "live" });
  site.intercept = undefined;
  await mirror();
  expect(await each("threadState")).toEqual({ 1: "live", 2: "live" });
});

test("a last fetch that fails is owed until it succeeds, with its verdict", async () => {
  const { site, mirror, each } = await mirrored(vichan);
  site.post("b");
  site.post("b");
  await mirror();
  site.deleteThread("b", 2);
  site.intercept = answering((path) => path.includes("/res/"), 502);
  expect((await mirror("--retries", "0")).status).toBe(3);
  site.intercept = undefined;
  await mirror();
  expect(await each("threadState")).toEqual({ 1: "live", 2: "deleted" });
});

test("a cached thread that is older than the catalog is fetched again", async () => {
  const { site, mirror, each } = await mirrored(vichan);
  site.post("b");
  const stale = await (await fetch(`${site.url}b/res/1.json`)).text();
  site.post("b", { thread: 1 });
  site.intercept = answering((path) => path === "/b/res/1.json", 200, stale);
  await mirror();
  site.intercept = undefined;
  await mirror();
  expect(await each("state")).toEqual({ 1: "present", 2: "present" });
});

test("a cyclic thread is checked on every pass, and what rolls off is pruned", async () => {
  const { site, mirror, each } = await mirrored(vichan);
  site.board("b").cycleLimit = 2;
  site.post("b");
  site.setFlags("b", 1, { cyclic: true });
  for (const _ of [2, 3]) site.sage("b", { thread: 1 });
  await mirror();
  site.sage("b", { thread: 1 });
  await mirror();
  expect(await each("state")).toEqual({
    1: "present",
    2: "pruned",
    3: "present",
    4: "present",
  });
});

test("an odd post is kept raw and reported, and its thread is mirrored", async () => {
  const { site, mirror, records } = await mirrored(vichan);
  site.post("b", { text: "sound" });
  site.post("b", { thread: 1, wire: { time: { odd: true } } });
  const { status, stderr, oddPosts } = await mirror();
  expect([status, oddPosts, stderr]).toEqual([
    0,
    1,
    expect.stringMatching(/post 2 cannot be read.*kept raw/),
  ]);
  expect(await records()).toMatchObject([
    { text: "sound" },
    { raw: { time: { odd: true } } },
  ]);
});
