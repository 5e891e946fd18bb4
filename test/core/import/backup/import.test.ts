import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { Binary, deserialize, ObjectId } from "bson";
import { Level } from "level";
import { expect, test } from "vitest";
import { ZipFile } from "yazl";
import { pictureFile } from "../../../sites/model.ts";
import { newUser } from "../../../support/command.ts";
import {
  captures,
  lacksCaptures,
  lacksProgram,
} from "../../../support/needs.ts";
import { sha256 } from "../copies.ts";
import {
  bson,
  lynxchanPost,
  mongoArchive,
  mysqldump,
  opening,
  secrets,
  start,
  table,
  vichanFiles,
  vichanRow,
} from "./dumps.ts";

const noCaptures = lacksCaptures();

const importer = () => {
  const user = newUser();
  const said = [];
  const put = (name, bytes) => {
    mkdirSync(dirname(join(user.home, name)), { recursive: true });
    writeFileSync(join(user.home, name), bytes);
    return name;
  };
  const take = async (...args) => {
    const result = await user.bump("import", ...args, "--site", "s");
    said.push(result.stdout, result.stderr);
    return result;
  };
  /** LevelDB compresses its files, so its records are searched too. */
  const leaks = async (strings) => {
    const db = new Level(join(user.archive, "db"));
    const records = (await db.iterator().all()).flat();
    await db.close();
    const files = readdirSync(user.archive, {
      recursive: true,
      withFileTypes: true,
    })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name));
    expect(files.filter((path) => path.includes("/archive/tmp/"))).toEqual([]);
    expect(records.length).toBeGreaterThan(0);
    const all = [...said, ...records, ...files.map((f) => readFileSync(f))];
    const text = all.join("\n");
    return strings.filter((one) => text.includes(one));
  };
  return { ...user, put, take, leaks };
};

const backup = (...parts) => captures("backups", ...parts);

test.skipIf(noCaptures).each([
  ["vichan", "dump.sql", "--media", backup("vichan", "www"), "--keep-emails"],
  ["lynxchan", "dump"],
  ["jschan", ".", "--media", backup("jschan")],
])("a real %s's backup agrees with its truth", async (name, path, ...more) => {
  const truth = JSON.parse(readFileSync(backup(name, "truth.json"), "utf8"));
  const user = importer();
  expect(await user.take(backup(name, path), ...more)).toMatchObject({
    status: 0,
    stderr: "",
  });
  for (const [board, posts] of Object.entries(truth.boards)) {
    const records = await user.records(`s/${board}`);
    records.sort((a, b) => a.id - b.id);
    expect(
      records.map((one) => ({
        ...one,
        markup: one.markup?.replaceAll("\r\n", "\n") ?? "",
      })),
    ).toMatchObject(
      posts.map((post) => ({
        id: String(post.number),
        thread: String(post.thread),
        time: new Date(post.time).toISOString(),
        state: post.deleted ? "deleted" : "present",
        name: post.name || null,
        trip: post.trip?.replace(/^#+/, (m) => "!".repeat(m.length)) ?? null,
        capcode: post.capcode?.replace("## ", "") ?? null,
        email: post.email,
        subject: post.subject,
        markup: post.text ?? "",
        banMessage: post.banMessage?.replace(/^\((.*)\)$/, "$1") ?? null,
        origin: { kind: "backup" },
        ...(post.number === post.thread && {
          sticky: post.sticky,
          locked: post.locked,
        }),
        files: post.files.map((file) => ({
          name: file.name,
          sha256: file.deleted ? null : file.sha256,
          spoiler: file.spoiler,
          removed: file.deleted ?? false,
        })),
      })),
    );
  }
  await user.ok("verify");
  const hidden = [...truth.private, ...(truth.privateIpArrays ?? [])];
  expect(await user.leaks(hidden)).toEqual([]);
});

const documentsIn = (bytes) => {
  const documents = [];
  for (let at = 0; at < bytes.length; at += bytes.readInt32LE(at))
    documents.push(deserialize(bytes.subarray(at, at + bytes.readInt32LE(at))));
  return documents;
};

const withoutOrigin = (records) => records.map(({ origin, ...rest }) => rest);

test.skipIf(noCaptures)(
  "a gzipped archive, and a tar of gzipped files, read as the folder",
  async () => {
    const user = importer();
    const folder = backup("lynxchan", "dump", "lynxchan");
    const collections = {};
    for (const name of readdirSync(folder)) {
      const bytes = readFileSync(join(folder, name));
      user.put(`dump/lynxchan/${name}.gz`, gzipSync(bytes));
      if (name.endsWith(".bson"))
        collections[name.slice(0, -5)] = documentsIn(bytes).reverse();
    }
    user.put("backup.gz", gzipSync(mongoArchive("lynxchan", collections)));
    execFileSync("tar", ["czf", "dump.tgz", "dump"], { cwd: user.home });
    const copies = [];
    for (const board of ["dump", "backup.gz", "dump.tgz"]) {
      expect((await user.take(board, "--board", board)).stderr).toBe("");
      const records = withoutOrigin(await user.records(`s/${board}`));
      copies.push(records.map(({ board, ...rest }) => rest));
    }
    expect(copies[0].flatMap(({ files }) => files)).not.toEqual([]);
    expect(copies.slice(1)).toEqual([copies[0], copies[0]]);
  },
);

const board = (...rows) => mysqldump(table("posts_b", rows));
const twoPosts = board(vichanRow(1), vichanRow(2, 1));

for (const [program, ending] of [
  ["bzip2", "bz2"],
  ["xz", "xz"],
  ["zstd", "zst"],
]) {
  test.skipIf(lacksProgram(program))(`${program} is undone`, async () => {
    const user = importer();
    const packed = execFileSync(program, ["-c"], { input: twoPosts });
    const { stdout } = await user.take(user.put(`a.sql.${ending}`, packed));
    expect(stdout).toContain("added 1 thread, 2 posts");
  });
}

test("a zip of Tinyboard's tables is read, with its single files", async () => {
  const user = importer();
  const { bytes } = pictureFile(1);
  user.put("www/b/src/1.png", bytes);
  const { files, ...row } = vichanRow(1, null, {
    file: "1.png",
    thumb: "spoiler",
    filename: "cat.PNG",
    embed: "https://youtu.be/abcdefghijk",
    filesize: bytes.length,
  });
  const zip = new ZipFile();
  const boards = table("tb_boards", [{ uri: "b", title: "Birds" }]);
  zip.addBuffer(Buffer.from(table("tb_posts_b", [row])), "posts.sql");
  zip.addBuffer(Buffer.from(boards), "boards.sql");
  zip.end();
  const parts = [];
  for await (const part of zip.outputStream) parts.push(part);
  await user.take(user.put("a.zip", Buffer.concat(parts)), "--media", "www");
  expect(await user.records("s/b")).toMatchObject([
    {
      embed: "https://www.youtube.com/watch?v=abcdefghijk",
      files: [{ name: "cat.PNG", sha256: sha256(bytes), spoiler: true }],
    },
  ]);
  expect(await user.ok("status", "--json")).toContain("Birds");
  expect(await user.leaks(secrets)).toEqual([]);
});

test("each backup counts as of its own time, and a cut one deletes nothing", async () => {
  const edited = vichanRow(1, null, { body: "edited" });
  const cut = board(edited, vichanRow(5, 1), vichanRow(6, 1));
  const dumps = {
    "old.sql": board(vichanRow(1), vichanRow(2, 1), vichanRow(3, 1)),
    "new.sql": mysqldump(
      table("posts_b", [edited, vichanRow(2, 1)]),
      table("modlogs", [{ text: secrets[1], time: start + 4 }]),
    ),
    "cut.sql": cut.slice(0, cut.lastIndexOf(secrets[0]) + 10),
  };
  const results = [];
  for (const names of [Object.keys(dumps), Object.keys(dumps).reverse()]) {
    const user = importer();
    const { status, stderr } = await user.take(
      ...names.map((name) => user.put(name, dumps[name])),
    );
    expect(status).toBe(3);
    expect(stderr).toMatch(/^[^\n]*is cut short[^\n]*\n$/);
    expect((await user.bump("status", "s/b")).stdout).toContain("is cut short");
    results.push(await user.records("s/b"));
    expect(await user.leaks(secrets)).toEqual([]);
  }
  expect(results[1]).toEqual(results[0]);
  expect(results[0]).toMatchObject([
    { id: "1", text: "edited", revisions: [{ text: "post 1" }] },
    { id: "2", state: "present" },
    { id: "3", state: "deleted" },
    { id: "5", state: "present" },
  ]);
});

test("vichan's email fields stay out until the user says that the site showed them", async () => {
  const user = importer();
  const address = "cleo@example.com";
  const dump = user.put(
    "a.sql",
    board(
      vichanRow(1, null, { email: address }),
      vichanRow(2, 1, { email: "sage" }),
    ),
  );
  const held = async () =>
    (await user.records("s/b")).map(({ email, revisions }) => [
      email,
      revisions,
    ]);
  const { status, stdout } = await user.take(dump);
  expect([status, stdout]).toEqual([
    0,
    expect.stringContaining("--keep-emails"),
  ]);
  expect(await held()).toEqual([
    [null, []],
    ["sage", []],
  ]);
  expect(await user.leaks([address])).toEqual([]);
  for (const flags of [["--keep-emails"], []]) {
    await user.take(dump, ...flags);
    expect(await held()).toEqual([
      [address, []],
      ["sage", []],
    ]);
  }
});

test("no name or link leads out of --media, and a lone thumbnail is no file", async () => {
  const user = importer();
  const [outside, inside, small] = [1, 2, 3].map((n) => pictureFile(n).bytes);
  for (const path of ["out.png", "www2/out.png", "www/inc/out.png"])
    user.put(path, outside);
  user.put("www/b/src/in.png", inside);
  user.put("www/b/thumb/lost.png", small);
  const link = (to, name) =>
    symlinkSync(to, join(user.home, "www/b/src", name));
  link("../../../out.png", "link.png");
  link("../../../www2", "folder");
  link("in.png", "alias.png");
  const names = [
    "../../../out.png",
    "..%2F..%2F..%2Fout.png",
    "../../inc/out.png",
    join(user.home, "out.png"),
    "link.png",
    "folder/out.png",
    "a\0.png",
  ];
  const files = vichanFiles(...names, "lost.png", "alias.png");
  const dump = user.put("a.sql", board(vichanRow(1, null, { files })));
  expect((await user.take(dump)).stderr).toContain("--media DIR");
  await user.take(dump, "--media", "www");
  const [post] = await user.records("s/b");
  expect(post.files.map((one) => [one.sha256, one.thumbnailOnly])).toEqual([
    ...names.map(() => [null, undefined]),
    [null, sha256(small)],
    [sha256(inside), undefined],
  ]);
  await user.ok("verify");
});

test("GridFS gives only whole files that posts name, from chunks or the disk", async () => {
  const user = importer();
  const [whole, holed, onDisk] = [1, 2, 3].map((n) => pictureFile(n).bytes);
  const stored = [whole, holed, onDisk, Buffer.from(secrets[1])].map(
    (bytes, at) => ({
      _id: new ObjectId(String(at).repeat(24)),
      filename: `/.media/${at}.png`,
      length: bytes.length,
      chunks: [bytes.subarray(0, 9), bytes.subarray(9)],
    }),
  );
  const chunks = stored.flatMap(({ _id, chunks }) =>
    chunks.map((data, n) => ({ files_id: _id, n, data: new Binary(data) })),
  );
  const files = stored.slice(0, 3).map(({ filename }) => ({ path: filename }));
  const collections = {
    "fs.chunks": [1, 0, 2, 6, 7].map((at) => chunks[at]),
    "fs.files": stored.map(({ chunks, ...file }) => file),
    threads: [
      lynxchanPost(1, undefined, { files, postCount: 2 }),
      lynxchanPost(3, undefined, { trash: true, name: { ip: secrets[0] } }),
    ],
    posts: [lynxchanPost(1, 2), lynxchanPost(8, 9)],
  };
  for (const [name, documents] of Object.entries(collections))
    user.put(`db/${name}.bson`, bson(documents));
  user.put(`be/media/222/${"2".repeat(24)}`, onDisk);
  const { stdout } = await user.take("db", "--media", "be");
  expect(stdout).toContain("a thread that counts more replies: 1 time (1)");
  expect(stdout).toContain("no opening post, left out: 1 time (8)");
  expect(await user.records("s/b")).toMatchObject([
    {
      files: [sha256(whole), null, sha256(onDisk)].map((sha256) => ({
        sha256,
      })),
    },
    { id: "2" },
    { id: "3", threadState: "deleted" },
  ]);
  expect(await user.leaks(secrets)).toEqual([]);
});

test("a second site, or a board that was not listed, is taken only by name", async () => {
  const user = importer();
  const listed = ["b", "hid"].map((uri, at) => ({ uri, indexed: 1 - at }));
  const dump = user.put(
    "all.sql",
    mysqldump(
      "USE `one`;",
      table("boards", listed),
      ...["b", "hid", "stray"].map((b) => table(`posts_${b}`, [vichanRow(1)])),
      "USE `two`;",
      table("posts_b", [vichanRow(7)]),
    ),
  );
  expect(await user.bump("import", dump)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Give --site"),
  });
  expect((await user.take(dump)).stderr).toContain('"one", "two". Name one');
  expect(await user.take(dump, "--database", "one")).toMatchObject({
    stdout: "s/b: read 1 thread; added 1 thread, 1 post.\n",
    stderr: expect.stringContaining("did not list hid, stray"),
  });
  const named = await user.take(dump, "--database", "one", "--board", "hid");
  expect(named.stdout).toMatch(/^s\/hid: read 1 thread/);
});

test.skipIf(noCaptures).each(["dump-mariadb-10.11.txt", "outfile.csv"])(
  "Asagi's %s gives true times, deletions and ghost posts",
  async (name) => {
    const user = importer();
    const isSql = name.endsWith("txt");
    const [kettle, cup] = [1, 2].map((n) => pictureFile(n).bytes);
    const stored = isSql ? "1545/89/1545898019910" : "1566/24/1566247887282";
    user.put(`m/demo/image/${stored}.jpg`, kettle);
    user.put("m/demo/image/1566/24/1566248100000.png", cup);
    const path = captures("asagi", "constructed", name);
    await user.take(path, "--board", "demo", "--media", "m");
    expect(await user.records("s/demo")).toMatchObject([
      {
        id: "100",
        time: new Date(1566247887000).toISOString(),
        subject: "Kettles",
        text: `It's a "kettle"),(2,\nsecond line; a back\\slash 写真 🍵`,
        files: [{ name: 'tea, "green".jpg', sha256: sha256(kettle) }],
      },
      { id: "101", state: "deleted", name: "N", quotes: ["100"] },
      {
        id: "102",
        text: "\\N",
        capcode: "Mod",
        // Only the table of images says that it is banned.
        files: [{ removed: isSql, sha256: isSql ? null : sha256(cup) }],
      },
      { id: "102_1", details: { writtenOnArchive: true } },
    ]);
    const hidden = ["3221225985", "MUST-NOT-BE-IMPORTED"];
    expect(await user.leaks(hidden)).toEqual([]);
  },
);

test("Asagi's repeated hour is told apart, takedowns stay out, and MD5 finds files", async () => {
  const user = importer();
  const { bytes } = pictureFile(1);
  user.put("m/any/name", bytes);
  const seconds = (time) => Date.parse(`2019-11-03T${time}Z`) / 1000;
  const row = (num, thread_num, clock, uploaded) => ({
    num,
    subnum: 0,
    thread_num,
    timestamp: seconds(clock),
    media_orig: uploaded && `${seconds(uploaded)}000.png`,
    media_hash: createHash("md5").update(bytes).digest("base64"),
    comment: num === 9 ? secrets[1] : "text",
  });
  const rows = [
    row(1, 1, "01:50"),
    row(2, 1, "01:10"),
    row(3, 3, "01:20", "06:20"),
    row(4, 4, "12:00", "12:00"),
  ];
  const dump = table("a", rows) + table("a_deleted", [row(9, 1, "02:00")]);
  await user.take(user.put("a.sql", dump), "--media", "m");
  const records = await user.records("s/a");
  expect(records.map(({ time }) => time.slice(11, 16))).toEqual([
    "05:50",
    "06:10",
    "06:20",
    "12:00",
  ]);
  expect(records[2].files).toMatchObject([{ sha256: sha256(bytes) }]);
  expect(await user.leaks(secrets)).toEqual([]);
});

test("too long a post or thread is a gap, and the rest is kept", async () => {
  const user = importer();
  const rows = Array.from({ length: 36 }, (_, at) =>
    vichanRow(at + 1, at ? 1 : null, {
      slug: "a".repeat(at === 1 ? 2e6 : 1e6),
    }),
  );
  const { stdout, stderr } = await user.take(user.put("a.sql", board(...rows)));
  expect(stdout).toMatch(/added 1 thread, 33 posts.*too long a thread/s);
  expect(stderr).toContain('1 row in "posts_b" that cannot be read');
  expect((await user.bump("status")).stdout).toContain("lacks 3 posts");
});

test("a bomb is refused, and nothing of it is imported", async () => {
  const user = importer();
  const blanks = gzipSync(Buffer.alloc(1 << 24, " "));
  const bomb = (head) =>
    Buffer.concat([gzipSync(head), ...Array(1000).fill(blanks)]);
  const length = Buffer.from("6de29981ffffff7f", "hex");
  for (const [bytes, reason] of [
    [bomb(twoPosts), "over 200 times its size"],
    [bomb(`${twoPosts}INSERT INTO t VALUES ('`), "row or statement of over"],
    [bomb(length), "row or statement of over"],
    [`${opening}INSERT INTO t VALUES (${",".repeat(5000)})`, "4096 columns"],
    [
      table(
        "boards",
        Array.from({ length: 50_001 }, (_, uri) => ({ uri })),
      ),
      "over 50000 boards",
    ],
  ]) {
    expect(await user.take(user.put("bomb.gz", bytes))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(reason),
    });
  }
  expect(await user.ok("status", "--json")).not.toContain('"s/b"');
});
