import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import {
  blocks,
  boardBlock,
  hashBlock,
  postBlock,
} from "../../../core/archive/blocks.ts";
import { commit } from "../../../core/archive/table.ts";
import { boards, sites } from "../../../core/archive/tables.ts";
import { updateThread } from "../../../core/archive/write.ts";
import { recordsOf } from "../../../core/export/pack-layout.ts";
import { decodeRecord } from "../../../core/import/decode.ts";
import { importPack } from "../../../core/import/pack.ts";
import { uniteThreads } from "../../../core/import/unite-thread.ts";
import { mergeThread } from "../../../core/mirror/merge-thread.ts";
import { withoutBytes } from "../../../core/model/file.ts";
import { mapFiles } from "../../../core/model/thread.ts";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../support/archive.ts";
import { newUser } from "../../support/command.ts";
import { lacksProgram } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import {
  archivist,
  boardWithHistory,
  filesIn,
  retar,
  save,
  sha256,
  untar,
} from "./copies.ts";

const jsonl = (user) => user.ok("export", "chan/b", "--to", "jsonl");
const bytesOf = async (user, format) =>
  readFileSync(await save(user, format, `out.${format}`));

test("a pack restores a board byte for byte, and a repeat adds nothing", async () => {
  const { user } = await boardWithHistory();
  const pack = await save(user, "pack", "b.tar");
  const heir = newUser();
  expect(await heir.ok("import", pack)).toBe(
    "chan/b: read 3 threads; added 3 threads, 6 posts, 1 revision, 7 files.\n",
  );
  expect(await jsonl(user)).toContain("SECRET draft");
  expect(await heir.ok("import", pack)).toContain("no post or file is new");
  expect(await jsonl(heir)).toBe(await jsonl(user));
  expect((await bytesOf(heir, "car")).equals(await bytesOf(user, "car"))).toBe(
    true,
  );
  expect(filesIn(join(heir.archive, "blobs"))).toEqual(
    filesIn(join(user.archive, "blobs")),
  );
  expect(filesIn(join(heir.archive, "tmp"))).toEqual([]);
  await heir.ok("verify");
});

test.skipIf(lacksProgram("tar") || lacksProgram("sha256sum"))(
  "standard tools unpack and check a pack, and what they pack again imports from a pipe",
  async () => {
    const { user } = await boardWithHistory();
    const cwd = scratch();
    execFileSync("tar", ["xf", await save(user, "pack", "b.tar")], { cwd });
    execFileSync("sha256sum", ["--check", "--strict", "SHA256SUMS"], { cwd });
    const heir = newUser();
    const { child, finished } = heir.start("import", "-");
    child.stdin.end(execFileSync("tar", ["cz", "."], { cwd }));
    expect((await finished).status).toBe(0);
    expect(await jsonl(heir)).toBe(await jsonl(user));
  },
);

test("two partial mirrors make one fuller board, in either order", async () => {
  const site = await serveSite(vichan);
  const [ann, bob] = [archivist(site), archivist(site)];
  const old = site.post("b", { text: "expires", files: [pictureFile(1)] });
  const op = site.post("b", { text: "draft", files: [pictureFile(2)] });
  await ann.mirror();
  site.deleteThread("b", old.no);
  site.edit("b", op.no, { text: "final" });
  site.post("b", { thread: op.no, text: "late" });
  await bob.mirror("--no-media");
  const packs = [
    await save(ann, "pack", "a.tar"),
    await save(bob, "pack", "b.tar"),
  ];
  await ann.ok("import", packs[1]);
  await bob.ok("import", packs[0]);
  expect(await jsonl(ann)).toBe(await jsonl(bob));
  expect(await bob.records("chan/b")).toMatchObject([
    { text: "expires", files: [{ state: "stored" }] },
    {
      text: "final",
      revisions: [{ text: "draft" }],
      files: [{ state: "stored" }],
    },
    { text: "late" },
  ]);
  await bob.mirror();
  expect((await bob.records("chan/b"))[0].threadState).toBe("gone");
  await bob.ok("verify");
});

test("an increment never takes the place of the pack that it follows", async () => {
  const { user } = await boardWithHistory();
  const full = await save(user, "pack", "0.tar");
  const bytes = readFileSync(full);
  const refused = await user.bump(
    ...["export", "chan/b", "--to", "pack", "--since", full, "--out", "0.tar"],
  );
  expect([refused.status, refused.stderr]).toEqual([
    2,
    expect.stringContaining("Give --out another name"),
  ]);
  expect(readFileSync(full).equals(bytes)).toBe(true);
});

test("an --out of the wrong kind is wrong usage", async () => {
  const { user } = await boardWithHistory();
  for (const [format, out, kind] of [
    ["pack", "archive", "file"],
    ["car", "new/", "file"],
    ["jsonl", "", "file"],
    ["html", "sites.json", "folder"],
  ]) {
    const { status, stderr } = await user.bump(
      ...["export", "chan/b", "--to", format, "--out", out],
    );
    expect([status, stderr]).toEqual([
      2,
      expect.stringContaining(`writes a ${kind}, and "${out}" is none`),
    ]);
  }
});

test("JSON Lines and an unpacked pack are named, with what to import in their place", async () => {
  const { user } = await boardWithHistory();
  const lines = await user.bump("import", await save(user, "jsonl", "b.jsonl"));
  expect(lines.stderr).toContain("JSON Lines cannot be imported");
  const folder = scratch();
  const members = await untar(await save(user, "pack", "b.tar"));
  for (const name of ["bump.json", "marks.txt"])
    writeFileSync(join(folder, name), members.get(name));
  const unpacked = await user.bump("import", folder);
  expect([unpacked.status, unpacked.stderr]).toEqual([
    2,
    expect.stringContaining("it is an unpacked pack"),
  ]);
});

test("increments hold only what is new, chain, and import in any order", async () => {
  const { site, user, op, keep } = await boardWithHistory();
  const full = await save(user, "pack", "0.tar");
  site.post("b", { thread: op.no, text: "new", files: [pictureFile(6)] });
  await user.mirror();
  const first = await save(user, "pack", "1.tar", "--since", full);
  const kinds = async (path) =>
    [...(await untar(path)).keys()].map((name) => name.split("/")[0]);
  const small = ["bump.json", "marks.txt", "records", "media", "SHA256SUMS"];
  expect(await kinds(first)).toEqual(small);
  const moment = new Date().toISOString();
  site.post("b", { thread: keep.no, text: "newer", files: [pictureFile(7)] });
  await user.mirror();
  const second = await save(user, "pack", "2.tar", "--since", first);
  expect(await kinds(second)).toEqual(small);
  expect(
    await kinds(await save(user, "pack", "3.tar", "--since", moment)),
  ).toEqual(small);

  const heir = newUser();
  expect(await heir.ok("import", second)).toContain(
    "import the earlier ones too",
  );
  await heir.ok("import", full, first);
  expect(await jsonl(heir)).toBe(await jsonl(user));
  for (const wrong of ["2024-02-30", "yesterday", "sites.json"]) {
    const refused = await user.bump(
      "export",
      "chan/b",
      "--to",
      "pack",
      "--since",
      wrong,
    );
    expect([refused.status, refused.stdout]).toEqual([2, ""]);
    expect(refused.stderr).toContain(wrong);
  }
});

const picture = pictureFile(1).bytes;

const smallPack = async () => {
  const user = newUser();
  const posts = [
    post(1, "one", { files: [file("a.png", picture)] }),
    post(2, "two"),
  ];
  await inArchive(
    user.archive,
    seed("chan/b", [thread(posts), thread([post(3, "three")])]),
  );
  const path = await save(user, "pack", "b.tar");
  return { user, path, members: await untar(path) };
};

const recordName = `records/1-${epoch + 60_000}.json`;
const mediaName = `media/${sha256(picture).slice(0, 2)}/${sha256(picture)}.png`;

const changing = (members, name, change) => {
  const value = JSON.parse(members.get(name));
  change(value);
  return retar(new Map(members).set(name, JSON.stringify(value)));
};

const merge = (bytes, renaming = {}) =>
  importPack(
    (async function* () {
      yield bytes;
    })(),
    renaming,
  );

test("a damaged or hostile pack changes nothing and writes nowhere else", async () => {
  const { path, members } = await smallPack();
  const whole = readFileSync(path);
  const record = (change) => changing(members, recordName, change);
  const withMember = (name, bytes, sums = true) =>
    retar(new Map(members).set(name, bytes), { sums });
  const without = (name, sums) =>
    retar(
      [...members].filter(([one]) => one !== name),
      { sums },
    );
  const nested = (depth) =>
    depth ? [{ type: "bold", children: nested(depth - 1) }] : [];
  const cases = [
    [whole.subarray(0, whole.indexOf(picture) + 20), "cut short"],
    [without("SHA256SUMS", false), "no SHA256SUMS"],
    [without(recordName, false), `lacks ${recordName}`],
    [without(mediaName, true), "lacks the file"],
    [without("bump.json", true), "no bump.json"],
    [withMember(mediaName, "other bytes"), "hash in its name"],
    [
      withMember(
        recordName,
        String(members.get(recordName)).replace("one", "won"),
        false,
      ),
      "does not match",
    ],
    [withMember(recordName, "{"), "not JSON"],
    [
      withMember(recordName, `${"[".repeat(1e5)}${"]".repeat(1e5)}`),
      "too deeply",
    ],
    [withMember("../outside", "x"), "not a plain file"],
    [withMember("/outside", "x"), "not a plain file"],
    [withMember("bump.json", " ".repeat(2 << 20)), "is over"],
    [
      retar(members, {
        extra: [{ name: "media", type: "symlink", linkname: ".." }],
      }),
      "not a plain file",
    ],
    [retar(members, { extra: [{ name: "marks.txt" }] }), "twice"],
    [
      record((one) => Object.assign(one.posts[0], { time: "noon" })),
      "posts.0.time",
    ],
    [
      record((one) => Object.assign(one.posts[0], { body: nested(100) })),
      "too deeply",
    ],
    [record((one) => one.posts.push(one.posts[0])), "twice"],
    [
      record((one) =>
        Object.assign(one.posts[0].files[0], { md5: "0".repeat(32) }),
      ),
      "misstates",
    ],
    [
      record((one) => Object.assign(one.posts[0].files[0], { sha256: null })),
      "disagree",
    ],
    [
      record((one) => Object.assign(one.posts[0].files[0], { sha256: "../x" })),
      "sha256",
    ],
    [
      changing(members, "bump.json", (one) =>
        Object.assign(one, { version: 3 }),
      ),
      "Upgrade bump",
    ],
    [
      changing(members, "bump.json", (one) =>
        Object.assign(one.site, { name: "../x" }),
      ),
      "--site",
    ],
  ];
  const home = scratch();
  const archive = join(home, "archive");
  for (const [bytes, cause] of cases) {
    const error = await inArchive(archive, Effect.flip(merge(await bytes)));
    expect(error.message).toContain(cause);
    expect(await inArchive(archive, sites.list([]))).toEqual([]);
    expect(
      filesIn(home).filter((name) => !name.startsWith("archive/db/")),
    ).toEqual(["archive/format.json"]);
  }
});

test("what is no pack is named, and makes no archive", async () => {
  const { path } = await smallPack();
  const user = newUser();
  writeFileSync(join(user.home, "page.tar"), "<html>Not found</html>");
  writeFileSync(join(user.home, "empty.tar"), "");
  for (const [name, cause] of [
    ["page.tar", "neither"],
    ["empty.tar", "neither"],
    ["none.tar", "no such file"],
  ]) {
    const { status, stderr } = await user.bump("import", name);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(`${name}: .*${cause}`),
    ]);
  }
  expect(existsSync(user.archive)).toBe(false);
  writeFileSync(
    join(user.home, "cut.tgz"),
    gzipSync(readFileSync(path)).subarray(0, -200),
  );
  expect((await user.bump("import", "cut.tgz")).stderr).toContain("cut short");
  mkdirSync(join(user.home, "bare"));
  expect((await user.bump("import", "bare")).stderr).toContain(
    "holds no thread",
  );
});

test("what was purged does not come back", async () => {
  const { path } = await smallPack();
  const user = newUser();
  const block = (key) => blocks.put(key, { since: 1 });
  const ref = { site: "chan", board: "b" };
  const second = {
    thread: { ...ref, id: "1", time: epoch + 60_000 },
    id: "2",
    time: epoch + 120_000,
  };
  await inArchive(
    user.archive,
    commit(
      [
        hashBlock(sha256(picture)),
        postBlock(second),
        boardBlock({ ...ref, board: "c" }),
      ].map(block),
    ),
  );
  expect(await user.ok("import", path)).toContain("Kept out by a purge: 2");
  expect(await user.records("chan/b")).toMatchObject([
    { id: "1", files: [{ state: "blocked" }] },
    { id: "3" },
  ]);
  expect((await user.bump("import", path, "--board", "c")).stderr).toContain(
    "was purged",
  );
  expect(await inArchive(user.archive, boards.list([]))).toHaveLength(1);
  expect(filesIn(join(user.archive, "blobs"))).toEqual([]);
});

test("a file that was purged with no block on its hash stays out", async () => {
  const { user, path } = await smallPack();
  const ref = { site: "chan", board: "b", id: "1", time: epoch + 60_000 };
  const cut = (held) =>
    mapFiles(held, (one) =>
      withoutBytes(one, "blocked", "moderators removed it"),
    );
  await inArchive(user.archive, updateThread(ref, cut));
  rmSync(join(user.archive, "blobs"), { recursive: true });
  const result = await inArchive(user.archive, merge(readFileSync(path)));
  expect(result).toMatchObject({ newFiles: 0, blocked: 1 });
  expect(filesIn(join(user.archive, "blobs"))).toEqual([]);
});

test.each([
  ["example.org", "https://example.org/", "https://example.org/"],
  ["example.org", "http://192.168.1.1/", null],
  ["example.org", "http://router.example.net/", null],
  ["192.168.1.1", "http://192.168.1.1/", null],
  ["wiki", "http://wiki/", null],
  ["example.org", "file:///etc/", null],
])("the site %s at %s is remembered at %s", async (name, url, kept) => {
  const header = {
    format: "bump-board",
    version: 1,
    site: { name, engine: "vichan", url },
    board: { id: "b" },
    increment: false,
  };
  const bytes = await retar([["bump.json", JSON.stringify(header)]]);
  const held = await inArchive(
    join(scratch(), "archive"),
    Effect.andThen(merge(bytes), sites.list([])),
  );
  expect(held).toEqual([{ name, engine: "vichan", url: kept }]);
});

test("a site goes by the importer's name for its address, and a namesake needs --site", async () => {
  const bytes = readFileSync((await smallPack()).path);
  const into = (data, effect) =>
    inArchive(join(scratch(), "archive"), effect, { sites: data });
  expect(
    (await into({ mine: { url: "https://chan/" } }, merge(bytes))).board,
  ).toBe("mine/b");
  const namesake = { chan: { url: "https://example.org/" } };
  expect((await into(namesake, Effect.flip(merge(bytes)))).message).toContain(
    "--site chan",
  );
  expect((await into(namesake, merge(bytes, { site: "chan" }))).board).toBe(
    "chan/b",
  );
});

test("a lost blob is reported and mended by a pack; a rotten one stops the export", async () => {
  const { user, path } = await smallPack();
  const blob = join(
    user.archive,
    "blobs",
    filesIn(join(user.archive, "blobs"))[0],
  );
  rmSync(blob);
  expect(
    await user.ok("export", "chan/b", "--to", "pack", "--out", "lost.tar"),
  ).toContain("has lost");
  await newUser().ok("import", join(user.home, "lost.tar"));
  await user.ok("import", path);
  expect(readFileSync(blob).equals(picture)).toBe(true);
  writeFileSync(blob, Buffer.alloc(picture.length));
  for (const format of ["pack", "car"]) {
    const { status, stderr } = await user.bump(
      "export",
      "chan/b",
      "--to",
      format,
      "--out",
      "bad",
    );
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining("verify --bytes --repair"),
    ]);
    expect(
      filesIn(user.home).filter((name) => /^(bad|\.bump)/.test(name)),
    ).toEqual([]);
  }
});

test("a long thread is written in parts that unite to the whole", () => {
  const ref = { site: "chan", board: "b", id: "1", time: epoch };
  const posts = Array.from({ length: 30 }, (_, at) => post(at + 1, "text"));
  const whole = mergeThread(ref, undefined, thread(posts), epoch * 2);
  const parts = recordsOf(whole, JSON.stringify, 2000);
  expect(new Set(parts.map(({ path }) => path)).size).toBeGreaterThan(3);
  const read = parts.map(({ path, text }) => ({
    ...ref,
    ...decodeRecord(path, Buffer.from(text)),
  }));
  expect(read.reverse().reduce(uniteThreads)).toEqual(whole);
});
