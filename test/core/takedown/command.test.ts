import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { readQuery } from "../../../core/query/parse.ts";
import { countPosts } from "../../../core/search/search.ts";
import { engines, jschan, vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { inArchive } from "../../support/archive.ts";
import { newUser } from "../../support/command.ts";
import { rewriting } from "../../support/gaps.ts";
import { until } from "../../support/until.ts";
import { secret, traces } from "./traces.ts";

const word = secret("unwanted");

const setUp = async (engine = vichan) => {
  const site = await serveSite(engine);
  const user = newUser();
  const opening = site.post("b", { text: "welcome", files: [pictureFile(1)] });
  const reply = site.post("b", {
    thread: opening.no,
    text: word,
    files: [pictureFile(2)],
  });
  const board = `${site.host}/b`;
  const mirror = (...more) =>
    user.ok("mirror", site.boardUrl("b"), "--rate", "0", ...more);
  const states = async () =>
    (await user.records(board)).map(
      ({ id, files }) => `${id} ${files.map(({ state }) => state)}`,
    );
  return { site, user, reply, picture: reply.files[0], board, mirror, states };
};

test.each(engines)(
  "$name: a purged file is not stored or exported again, until it is lifted",
  async (engine) => {
    const { site, user, picture, mirror, states } = await setUp(engine);
    await mirror();
    expect(
      await user.ok("purge", picture.sha256.toUpperCase(), "--yes"),
    ).toContain("/b/2");
    site.post("b", { thread: 1, files: [pictureFile(2)] });
    await mirror("--force");
    expect(await states()).toEqual(["1 stored", "2 blocked", "3 blocked"]);
    expect(traces(user.archive, picture.bytes)).toEqual([]);

    await user.ok("purge", "--lift", picture.md5, "--yes");
    await mirror();
    expect(await states()).toEqual(["1 stored", "2 stored", "3 stored"]);
  },
);

test.each(engines)(
  "$name: a post is purged for good while another process has the archive and its index open",
  async (engine) => {
    const { site, user, picture, board, mirror, states } = await setUp(engine);
    await mirror();
    const hits = Effect.flatMap(readQuery(word), (query) =>
      countPosts(query, { public: false }),
    );
    await inArchive(
      user.archive,
      Effect.gen(function* () {
        expect(yield* hits).toBe(1);
        yield* Effect.promise(() =>
          user.ok("purge", `${site.threadUrl("b", 1)}#2`, "--yes"),
        );
        expect(yield* hits).toBe(0);
        expect([
          ...traces(user.archive, word),
          ...traces(user.archive, picture.bytes),
        ]).toEqual([]);
      }),
    );
    site.edit("b", 1, { text: "welcome again" });
    await mirror("--force");
    expect(await states()).toEqual(["1 stored"]);
    expect(traces(user.archive, word)).toEqual([]);
    expect((await user.bump("purge", `${board}/2`)).stderr).toContain(
      "purged already",
    );

    expect(
      JSON.parse(await user.ok("purge", "--list", "--json")).blocks,
    ).toMatchObject([{ name: `${board}/2`, posts: 1, hashes: 2 }]);
    await user.ok("purge", "--lift", `${board}/2`, "--yes");
    await mirror();
    expect(await states()).toEqual(["1 stored", "2 stored"]);
  },
);

test.each(["/2", "/1", ""])(
  "an older pack does not bring back what was purged (%#)",
  async (number) => {
    const { user, picture, board, mirror } = await setUp();
    await mirror();
    await user.ok("export", board, "--to", "pack", "--out", "old.tar");
    await user.ok("purge", board + number, "--yes");
    const { stdout, stderr } = await user.bump("import", "old.tar");
    expect(stdout + stderr).toContain("purge");
    expect([
      ...traces(user.archive, word),
      ...traces(user.archive, picture.bytes),
    ]).toEqual([]);
  },
);

test("it shows what would go, and removes nothing without a yes", async () => {
  const { user, board, mirror, states } = await setUp();
  await mirror();
  const unanswered = await user.bump("purge", board);
  expect(unanswered.status).toBe(2);
  expect(unanswered.stdout).toContain("Removes 1 thread, 2 posts, 2 files");
  expect(
    JSON.parse(await user.ok("purge", board, "--dry-run", "--json")),
  ).toMatchObject({ posts: 2, purged: false });
  const answer = (text: string) => {
    const { child, finished } = user.start("purge", `${board}/2`);
    child.stdin.end(text);
    return finished;
  };
  expect((await answer("n\n")).status).toBe(1);
  expect(await states()).toHaveLength(2);
  expect((await answer("y\n")).status).toBe(0);
  expect(await states()).toHaveLength(1);
});

test("a purged board is refused, and comes back whole once it is lifted", async () => {
  const { user, board, mirror, states } = await setUp();
  await mirror();
  await user.ok("purge", board, "--yes");
  await user.ok("purge", board, "--yes");
  await user.ok("verify");
  await expect(mirror()).rejects.toThrow("it was purged");
  await user.ok("purge", "--lift", board, "--yes");
  await mirror();
  expect(await states()).toEqual(["1 stored", "2 stored"]);
});

test.each([
  [vichan, "md5"],
  [jschan, "sha256"],
])(
  "a file on a blocklist is never asked for where the site lists its hash (%#)",
  async (engine, kind) => {
    const { site, user, picture, mirror, states } = await setUp(engine);
    writeFileSync(
      join(user.home, "list.txt"),
      `# unwanted\n${picture[kind]}\n`,
    );
    await user.ok("purge", "--blocklist", "list.txt", "--yes");
    await mirror();
    expect(await states()).toEqual(["1 stored", "2 blocked"]);
    expect(
      site.requests.filter(({ path }) => path.endsWith(".png")),
    ).toHaveLength(1);
  },
);

test("a file that arrives after its post was purged is not kept", async () => {
  const { site, user, picture, board, mirror } = await setUp();
  let release;
  site.intercept = (request) =>
    request.url.includes(picture.stamp) &&
    new Promise((resolve) => (release = resolve));
  const mirroring = mirror();
  await until("the download", () => release);
  await user.ok("purge", `${board}/2`, "--yes");
  release();
  await mirroring;
  expect(traces(user.archive, picture.bytes)).toEqual([]);
});

const following = async (moderatorGrace) => {
  const made = await setUp();
  made.user.configure({ defaults: { followModerators: true, moderatorGrace } });
  return made;
};

test("what moderators delete is purged once a later pass confirms it", async () => {
  const { site, user, picture, mirror, states } = await following(0);
  const doomed = site.post("b", { text: secret("thread") });
  site.post("b", { thread: 1, text: "bump", files: [pictureFile(3)] });
  site.post("b", { thread: doomed.no, text: "bump" });
  await mirror();
  site.deletePost("b", 2);
  site.deleteThread("b", doomed.no);
  site.deleteFile("b", 4, 0);
  await mirror();
  expect(await states()).toHaveLength(5);
  await mirror();
  expect(await states()).toEqual(["1 stored", "4 blocked"]);
  for (const sought of [
    word,
    secret("thread"),
    picture.bytes,
    pictureFile(3).bytes,
  ])
    expect(traces(user.archive, sought)).toEqual([]);
});

test("one stale reply destroys nothing", async () => {
  const { site, mirror, states } = await following(0);
  await mirror();
  site.deletePost("b", 2);
  await mirror();
  site.restore("b", 2);
  await mirror();
  await mirror();
  expect(await states()).toEqual(["1 stored", "2 stored"]);
});

test("a deletion stays through its grace", async () => {
  const { site, mirror, states } = await following("1h");
  await mirror();
  site.deletePost("b", 2);
  await mirror();
  await mirror("--force");
  expect(await states()).toEqual(["1 stored", "2 stored"]);
});

test("a reply that the site still counts is not purged for being absent", async () => {
  const { site, user, board, mirror, states } = await following(0);
  await mirror();
  site.intercept = rewriting(site, /1\.json$/, ({ posts }) => void posts.pop());
  await user.bump("mirror", board, "--rate", "0", "--force");
  for (const _ of [1, 2, 3]) await mirror("--force");
  expect(await states()).toEqual(["1 stored", "2 stored"]);
});

test("what a repair kept aside goes only by a purge that has said so", async () => {
  const { site, user, board, mirror, states } = await following(0);
  await mirror();
  rmSync(join(user.archive, "db", "CURRENT"));
  const { keptIn } = JSON.parse(await user.ok("verify", "--repair", "--json"));
  site.deletePost("b", 2);
  await mirror();
  const automatic = await user.bump("mirror", board, "--rate", "0");
  expect(await states()).toEqual(["1 stored"]);
  expect(automatic.stderr).toContain(`${keptIn} was left by a repair`);
  const unagreed = await user.bump("purge", board);
  expect(unagreed.stdout).toMatch(/Deletes the archive's damaged.*only copy/);
  expect(existsSync(keptIn)).toBe(true);
  await user.ok("purge", board, "--yes");
  expect(existsSync(keptIn)).toBe(false);
});
