import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { Level } from "level";
import { expect, onTestFinished, test } from "vitest";
import { boardGaps } from "../../core/archive/gaps.ts";
import { filesIn } from "../core/import/copies.ts";
import { vichan } from "../sites/engines.ts";
import { inArchive, post, seed, thread } from "../support/archive.ts";
import { jsonLines, newUser } from "../support/command.ts";
import { mirrored } from "../support/mirror.ts";
import { sized } from "../support/size.ts";
import { contentsOf, flipByte, openInjuries } from "./injuries.ts";

const damaged = {
  status: 1,
  stdout: "",
  stderr: expect.stringMatching(/is damaged: .*verify --repair/),
};

/** 48 posts in four threads, all in the log. Post 20 is one to look for. */
const archived = async () => {
  const user = newUser();
  const db = join(user.archive, "db");
  const threads = [1, 13, 25, 37].map((first) =>
    thread(
      Array.from({ length: 12 }, (_, at) =>
        post(first + at, first + at === 20 ? "BE_KIND_ZQJX" : "Hello"),
      ),
    ),
  );
  await inArchive(user.archive, seed("chan/b", threads));
  const fileWith = (text: string) =>
    Object.entries(contentsOf(db)).find(([, bytes]) => bytes.includes(text));
  const verify = async (...args: string[]) => {
    const { status, stdout } = await user.bump("verify", "--json", ...args);
    const result = JSON.parse(stdout);
    const said = result.problems.map(({ where, what }) => `${where}: ${what}`);
    return { ...result, status, said: said.join("\n") };
  };
  return {
    ...user,
    db,
    verify,
    exported: () => user.bump("export", "chan/b", "--to", "jsonl"),
    ids: async () => (await user.records("chan/b")).map(({ id }) => +id),
    /** Opening turns the log into a table. */
    flush: () => user.ok("status"),
    /** Changes one letter, wherever LevelDB has put it, and names that file. */
    misspell: (text = "KIND_ZQJX") => {
      const [name, bytes] = fileWith(text);
      flipByte(join(db, name), bytes.indexOf(text));
      return name;
    },
  };
};

const all = Array.from({ length: 48 }, (_, at) => at + 1);
const lostIn = (said: string) =>
  [...said.matchAll(/posts? lost: (.*)/g)].flatMap(([, ids]) =>
    ids.split(", ").map(Number),
  );

test("seeded injuries are named, and a repair and a mirror undo them", async () => {
  const { run, close } = await openInjuries();
  onTestFinished(close);
  const outcomes = [];
  for (const seed of sized([1, 10], [1, 2, 3, 10]))
    outcomes.push((await run(seed)).outcome);
  expect(outcomes).toContain("fetched again");
});

test("a copy without CURRENT is named, keeps its tables and is repaired whole", async () => {
  const { archive, bump, ok, records } = newUser();
  const fixture = (name) =>
    new URL(`../fixtures/format-1/${name}`, import.meta.url);
  cpSync(fixture("archive"), archive, { recursive: true });
  const db = join(archive, "db");
  rmSync(join(db, "CURRENT"));
  const before = contentsOf(db);
  expect(await bump("status")).toMatchObject(damaged);
  expect(await bump("verify")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("db/CURRENT: is absent"),
  });
  expect(contentsOf(db)).toEqual(before);
  await ok("verify", "--repair");
  expect([
    ...(await records("board/b")),
    ...(await records("booru/images")),
  ]).toMatchObject(jsonLines(readFileSync(fixture("records.jsonl"), "utf8")));
});

test("an archive that has lost all of db/ is not given an empty one", async () => {
  const { db, archive, bump, verify } = await archived();
  rmSync(db, { recursive: true });
  expect(await bump("status")).toMatchObject(damaged);
  await expect(inArchive(archive, Effect.void)).rejects.toThrow(/is damaged/);
  expect(existsSync(db)).toBe(false);
  expect(await verify("--repair")).toMatchObject({
    status: 1,
    said: expect.stringMatching(/Blocks may be lost/),
  });
});

test("an archive whose making was stopped is made", async () => {
  const { db, archive, ok } = await archived();
  for (const name of readdirSync(db))
    if (name !== "LOCK") rmSync(join(db, name));
  writeFileSync(join(archive, "creating"), "");
  await ok("verify");
  expect(readdirSync(archive).sort()).toEqual(["db", "format.json"]);
});

test("a changed letter in a table is found, and exactly the posts that are named are lost", async () => {
  const { archive, flush, misspell, exported, verify, ids } = await archived();
  await flush();
  const table = misspell();
  expect(table).toMatch(/\.ldb$/);
  expect(await exported()).toMatchObject(damaged);
  expect(await verify("--bytes")).toMatchObject({
    ok: false,
    status: 1,
    said: `db/${table}: fails its checksums`,
  });
  const { status, said } = await verify("--repair");
  const lost = lostIn(said);
  expect([status, lost.includes(20), lost.length < 12]).toEqual([
    1,
    true,
    true,
  ]);
  expect(await ids()).toEqual(all.filter((id) => !lost.includes(id)));
  expect(said).not.toMatch(/Blocks|no record names/);
  const gaps = await inArchive(
    archive,
    Stream.runCollect(boardGaps({ site: "chan", board: "b" })),
  );
  expect([...gaps].map(({ post }) => +post)).toEqual(lost);
  expect((await verify()).database).toBe("sound");
});

test.each(["this release", "release 0.1"])(
  "a changed letter in the log of %s fails the export, and costs one batch",
  async (writer) => {
    const { db, misspell, exported, verify, ids } = await archived();
    if (writer === "release 0.1") rmSync(join(db, "SEAL"));
    expect(misspell()).toMatch(/\.log$/);
    expect(await exported()).toMatchObject(damaged);
    const { said } = await verify("--repair");
    expect(lostIn(said)).toEqual(all.slice(12, 24));
    expect(await ids()).toEqual(all.toSpliced(12, 12));
    expect(said).toMatch(/Blocks may be lost/);
    expect(said).toMatch(/ledgers of ports may be lost/);
  },
);

test("an older version that a loss brings back is said to be in doubt", async () => {
  const { archive, misspell, verify, records } = await archived();
  const edited = { ...thread([post(1, "EDITED_ZQJX")]), extent: "partial" };
  await inArchive(archive, seed("chan/b", [edited]));
  misspell("EDITED_ZQJX");
  expect((await verify("--repair")).said).toMatch(
    /later change to these may be lost.*48 post records/,
  );
  expect((await records("chan/b"))[0].text).toBe("Hello");
});

test("a purge leaves nothing in what a repair kept aside, and a repair undoes no purge", async () => {
  const { archive, db, flush, ok, verify, ids } = await archived();
  await flush();
  const earlier = Object.entries(contentsOf(db)).filter(([name]) =>
    name.endsWith(".ldb"),
  );
  await ok("purge", "chan/b/2", "--yes");
  // As a compaction leaves them if it is killed.
  for (const [name, bytes] of earlier)
    writeFileSync(join(db, name), bytes, "latin1");
  rmSync(join(db, "CURRENT"));
  await verify("--repair");
  expect(await ids()).toEqual(all.filter((id) => id !== 2));
  const holders = () =>
    filesIn(archive).filter((name) =>
      readFileSync(join(archive, name)).includes("KIND_ZQJX"),
    );
  expect(holders().join()).toContain("damaged");
  await ok("purge", "chan/b/20", "--yes");
  expect(holders()).toEqual([]);
});

test("damage under a running keeper is found by its guests, and repaired beside it", async () => {
  const { archive, flush, misspell, exported, verify, ids } = await archived();
  await flush();
  const meanwhile = async () => {
    expect(await ids()).toEqual(all);
    misspell();
    expect(await exported()).toMatchObject(damaged);
    const lost = lostIn((await verify("--repair")).said);
    expect(await ids()).toEqual(all.filter((id) => !lost.includes(id)));
  };
  await inArchive(
    archive,
    Effect.zipRight(
      Effect.promise(meanwhile),
      seed("chan/b", [thread([post(99)])]),
    ),
  );
  expect((await ids()).at(-1)).toBe(99);
});

test("a running keeper still has what its damaged log held, so a repair loses nothing", async () => {
  const { archive, misspell, verify, ids } = await archived();
  const meanwhile = async () => {
    expect(misspell("LATE_ZQJX")).toMatch(/\.log$/);
    expect((await verify()).database).toBe("damaged");
    expect((await verify("--repair")).status).toBe(0);
  };
  await inArchive(
    archive,
    Effect.zipRight(
      seed("chan/b", [thread([post(99, "LATE_ZQJX")])]),
      Effect.promise(meanwhile),
    ),
  );
  expect(await ids()).toEqual([...all, 99]);
});

test("a repair that was stopped between its two moves is finished", async () => {
  const { archive, db, exported, ok, ids } = await archived();
  mkdirSync(join(archive, "repair"));
  renameSync(db, join(archive, "repair", "db"));
  writeFileSync(join(archive, "repair", "report.json"), "[]");
  expect(await exported()).toMatchObject(damaged);
  await ok("verify", "--repair");
  expect(await ids()).toEqual(all);
});

test("a record that release 0.1 spoilt and rewrote is named, and no fault in bump", async () => {
  const { db, exported, verify, ids } = await archived();
  const level = new Level(db);
  for await (const [key, value] of level.iterator())
    if (value.includes("KIND")) await level.put(key, value.replace('"', "#"));
  await level.close();
  expect(await exported()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^bump: The database holds a record that/),
  });
  expect((await verify()).database).toBe("damaged");
  expect(lostIn((await verify("--repair")).said)).toEqual([20]);
  expect(await ids()).toEqual(all.filter((id) => id !== 20));
});

test("posts outlive the records of their site, board and thread", async () => {
  const { site, user, mirror, records } = await mirrored(vichan);
  site.post("b", { text: "Hello" });
  site.post("b", { thread: 1, text: "Again" });
  await mirror();
  const before = await records();
  const level = new Level(join(user.archive, "db"));
  for await (const key of level.keys())
    if (/^(site|board|thread)\//.test(key)) await level.put(key, "#");
  await level.close();
  expect((await user.bump("verify", "--repair")).stdout).toMatch(
    /thread's own record is lost.*site's record is lost/s,
  );
  expect(await records()).toEqual(before);
  await user.ok("export", `${site.host}/b`, "--to", "pack", "--out", "b.tar");
  await user.ok("import", "b.tar", "--archive", "other");
  expect(await mirror()).toMatchObject({ status: 0, newPosts: 0 });
  expect(JSON.parse(await user.ok("status", "--json")).boards).toMatchObject([
    { engine: "vichan", url: site.url, posts: 2 },
  ]);
});
