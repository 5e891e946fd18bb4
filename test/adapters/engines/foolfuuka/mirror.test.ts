import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { foolfuuka } from "../../../../adapters/engines/foolfuuka/index.ts";
import { readListing } from "../../../../adapters/engines/foolfuuka/listing.ts";
import { importerContract } from "../../../../core/contract/index.ts";
import { textsOn, unhurried } from "../../../core/port/porting.ts";
import { vichan } from "../../../sites/engines.ts";
import { listenArchive } from "../../../sites/foolfuuka.ts";
import { pictureFile } from "../../../sites/model.ts";
import { serveSite } from "../../../sites/site.ts";
import { serveTarget } from "../../../sites/target.ts";
import { password } from "../../../sites/writing.ts";
import { newUser } from "../../../support/command.ts";
import { answering, mirrored } from "../../../support/mirror.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";

describe.each([false, true])("the contract, old version: %s", (old) => {
  const open = async () => {
    const { url, post, rows, remove, close } = await listenArchive({ old });
    const edit = (num, change) =>
      Object.assign(
        rows.find((row) => row.num === num),
        change,
      );
    return {
      url,
      board: "b",
      pageUrl: (thread) => `${url}b/${thread ? `thread/${thread}/#q5` : ""}`,
      addThread: (given) => post(given).num,
      addReply: (thread, given) => post({ ...given, thread }).num,
      editReply: (_, reply, comment) => edit(reply, { comment }),
      breakReply: (_, reply) => edit(reply, { timestamp: "soon" }),
      deleteReply: (_, reply) => remove(({ num }) => num === reply),
      deleteThread: (thread) => remove((row) => row.thread_num === thread),
      close,
    };
  };
  for (const { name, run } of importerContract(foolfuuka, open)) {
    const idle = old && name === "names the board, if it lists any";
    test(name, async () =>
      expect(await run()).toBe(idle ? "skipped" : "passed"),
    );
  }
});

test.each([
  ["ff/a/last/50/7/", { root: "http://h/ff/", board: "a", thread: "7" }],
  ["a/page/3/", { root: "http://h/", board: "a" }],
  ["a/search/text/page/page/2/", { board: "a", search: "text/page" }],
  ["_/search/boards/a.b/", { root: "http://h/", search: "boards/a.b" }],
])("locates %s", (path, place) => {
  const found = foolfuuka.importer.locate(new URL(path, "http://h/"));
  expect(found).toMatchObject([place]);
});

test.skipIf(lacksCaptures())("a recorded index gives its counts", () => {
  const path = captures("foolfuuka", "4plebs-index-2019.json");
  const { entries } = readListing(
    JSON.parse(readFileSync(path, "utf8")),
    "index",
  );
  expect(entries.find(({ id }) => id === "21284265").replies).toBe(7);
});

const serveArchive = async (options?, user = newUser()) => {
  const archive = await listenArchive(options);
  onTestFinished(archive.close);
  const mirror = async (path: string, ...args: string[]) => {
    archive.requests.length = 0;
    const words = [archive.url + path, "--rate", "0", "--retries", "0"];
    const run = await user.bump("mirror", ...words, "--json", ...args);
    const paths = archive.requests.map(({ path }) => path);
    return { ...run, ...JSON.parse(run.stdout).boards?.[0], paths };
  };
  const records = () => user.records(`${archive.host}/b`);
  return { archive, user, mirror, records };
};

test("a board: banned files, thumbnails, ghosts, deletions and a huge thread", async () => {
  const { archive, user, mirror, records } = await serveArchive({
    largestThread: 3,
  });
  const thumbnail = pictureFile(9).bytes;
  const reply = (more) => archive.post({ thread: 1, ...more });
  archive.post({ file: pictureFile(1) });
  reply({ file: pictureFile(2, { banned: "1", thumbnail }) });
  const bannedLater = reply({ file: pictureFile(3) });
  reply({ file: pictureFile(4, { media_link: null, thumbnail }) });
  reply({ text: "Removed there", deleted: "1" });
  reply({ text: "Boo", num: 5, subnum: "1" });
  await mirror("b/thread/1/", "--no-media");
  bannedLater.media.banned = "1";
  const run = await mirror("b/");
  expect(run).toMatchObject({ status: 0, engine: "foolfuuka", storedFiles: 1 });
  expect(run.paths.filter((path) => path.endsWith(".png")).sort()).toEqual([
    "/files/image/1.png",
    "/files/thumb/4s.png",
  ]);
  expect(await records()).toMatchObject([
    { id: "1", files: [{ state: "stored", url: "files/image/1.png" }] },
    { id: "2", files: [{ state: "missing", removed: true, url: null }] },
    { id: "3", files: [{ state: "missing", removed: true, url: null }] },
    {
      id: "4",
      files: [{ state: "missing", thumbnailOnly: expect.any(String) }],
    },
    { id: "5", state: "deleted" },
    { id: "5_1", state: "present", details: { writtenOnArchive: true } },
  ]);
  const forced = await mirror("b/", "--force");
  expect(forced.paths.filter((path) => path.endsWith(".png"))).toEqual([]);
  await user.ok("verify");
  await user.ok("export", `${archive.host}/b`, "--to", "html", "--out", "o");
  const page = readFileSync(`${user.home}/o/threads/0/00/1/index.html`, "utf8");
  expect(page).toContain("Written on the archive");
  expect(page).not.toContain("Removed there");
});

test("a thread with fewer replies than the archive counts is pending, then a gap", async () => {
  const { archive, mirror } = await serveArchive();
  archive.post({ nreplies: "3" });
  expect((await mirror("b/")).status).toBe(3);
  expect(await mirror("b/")).toMatchObject({ status: 0, lacks: { posts: 2 } });
});

test("a search goes on past the archive's limit, and is held against its total", async () => {
  const { archive, mirror, records } = await serveArchive({ maxResults: 50 });
  for (let n = 0; n < 4; n++) {
    const text = n === 2 ? "coffee" : "100% tea";
    const thread = archive.post({ text }).num;
    for (let at = 0; at < 39; at++) archive.post({ thread, text });
  }
  const search = "b/search/text/100%25%20tea/page/3/";
  expect(await mirror(search)).toMatchObject({
    status: 0,
    newThreads: 3,
    lacks: { posts: 0, threads: 0 },
  });
  expect(await records()).toHaveLength(120);
  archive.staleHits = 2;
  const again = await mirror("_/search/text/100%25%20tea/");
  expect(again.lacks.posts).toBe(2);
  expect(again.paths.filter((path) => path.includes("/thread/"))).toEqual([]);
  const elsewhere = await mirror("x/search/text/tea/");
  expect(elsewhere.stderr).toContain("has no such board");
});

test("--into fills a board's gaps and overwrites nothing", async () => {
  const { site, user, mirror: mirrorSite, records } = await mirrored(vichan);
  const { archive, mirror } = await serveArchive({}, user);
  const thumbnail = pictureFile(9).bytes;
  const files = [1, 2, 3, 4].map((seed) => pictureFile(seed));
  site.post("b", { text: ">>101 >>110 >>4 >>999", files: [files[0]] });
  site.post("b", { thread: 1, text: "Two", files: [files[1]] });
  site.post("b", { thread: 1, text: "Three", files: [files[2]] });
  site.intercept = answering((path) => path.endsWith(".png"), 404);
  await mirrorSite();
  const before = await records();
  const copy = (at, more) =>
    archive.post({
      timestamp: Date.parse(before[at].time) / 1000,
      text: "Altered",
      ...more,
    });
  const opening = copy(0, { file: files[0] });
  copy(1, { thread: 1, file: { ...files[1], banned: "1" } });
  copy(2, { thread: 1, file: { ...files[2], lost: true, thumbnail } });
  archive.post({ thread: 1, text: "Never seen" });
  archive.post({ num: 90, text: "Quoted only by the archive" });
  archive.post({ num: 100, text: ">>90", file: files[3] });
  archive.post({ thread: 100, text: "Quoted" });
  archive.post({ thread: 100, num: 101, subnum: "1", text: "Ghost" });
  archive.post({ num: 110, deleted: "1" });
  const into = ["--into", `${site.host}/b`];

  opening.timestamp += 86_400;
  const refused = await mirror("b/", ...into);
  expect([refused.status, refused.stderr]).toEqual([
    2,
    expect.stringContaining("is no archive of"),
  ]);
  opening.timestamp -= 86_400;

  site.requests.length = 0;
  archive.intercept = answering((path) => path.includes("image/100"), 500);
  expect(await mirror("b/", ...into)).toMatchObject({
    status: 3,
    site: site.host,
    newThreads: 2,
    newPosts: 4,
    storedFiles: 1,
    pendingFiles: 1,
  });
  archive.intercept = undefined;
  const rest = await mirror("b/", ...into);
  expect(rest).toMatchObject({ status: 0, newPosts: 0, storedFiles: 1 });
  expect(rest.paths).not.toContain("/files/image/2.png");
  expect(site.requests).toEqual([]);

  const after = await records();
  const text = ({ files: _, ...record }) => record;
  expect(after.slice(0, 3).map(text)).toEqual(before.map(text));
  const origin = { kind: "archive", name: archive.host };
  expect(after).toMatchObject([
    { files: [{ state: "stored", url: before[0].files[0].url }] },
    { files: before[1].files },
    { files: [{ state: "missing", thumbnailOnly: expect.any(String) }] },
    { id: "4", state: "deleted", origin },
    { id: "100", threadState: "gone", origin, files: [{ state: "stored" }] },
    { id: "101", state: "present" },
    { id: "110", threadState: "deleted" },
  ]);
  await user.ok("verify");
});

test("a port labels a ghost post, and links a dead quote whose post was filled in", async () => {
  const user = newUser({ BUMP_PASSWORD: password });
  const { archive, mirror } = await serveArchive({}, user);
  const site = await serveSite(vichan);
  archive.post({ num: 70, text: "Expired", file: pictureFile(1) });
  archive.post({ thread: 70, num: 70, subnum: "1", text: "Boo" });
  site.post("b", { text: ">>70", files: [pictureFile(2)] });
  await user.ok("mirror", site.boardUrl("b"), "--rate", "0");
  await mirror("b/", "--into", `${site.host}/b`);
  await mirror("b/");
  const ported = async (from: string) => {
    const target = await serveTarget(vichan, unhurried);
    await user.ok(
      "port",
      `${from}/b`,
      `${target.url}b/`,
      "--username",
      "admin",
      "--engine",
      "vichan",
      "--yes",
      "--prepare",
      "--rate",
      "0",
    );
    return textsOn(target, "b").flat();
  };
  expect(await ported(site.host)).toContainEqual(expect.stringMatching(/>>1$/));
  expect((await ported(archive.host))[1]).toContain("Written on an archive");
});
