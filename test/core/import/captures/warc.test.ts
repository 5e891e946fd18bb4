import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { picture } from "../../../../cli/demo/picture.ts";
import { newUser } from "../../../support/command.ts";
import {
  captures,
  lacksCaptures,
  lacksProgram,
} from "../../../support/needs.ts";
import { filesIn, sha256 } from "../copies.ts";
import { crawl, record, recordsIn, threadJson, zip } from "./crawls.ts";
import { expectTruth } from "./truth.ts";

const noCaptures = lacksCaptures();
const crawled = "127.0.0.1:23103/out";
const at = "https://chan.example/b/";

const withFiles = (files: Record<string, Uint8Array[]>) => {
  const user = newUser();
  for (const [name, parts] of Object.entries(files))
    writeFileSync(join(user.home, name), Buffer.concat(parts));
  return user;
};

const json = (no: number, replies: number[] = [], given = {}) =>
  record(`${at}res/${no}.json`, threadJson(no, ...replies), given);

const png = (no: number, body: Uint8Array = picture(no), given = {}) =>
  record(`${at}src/${no}.png`, body, {
    ...given,
    headers: { "Content-Type": "image/png", ...given.headers },
  });

test.skipIf(noCaptures)(
  "three crawls of a real vichan agree with its database, in every order",
  async () => {
    const together = newUser();
    await together.ok("import", crawl(1), crawl(2), crawl(3));
    const expected = await together.records(crawled);
    expectTruth(expected);
    expect(expected.find(({ id }) => id === "13").origin).toEqual({
      kind: "warc",
      name: "2.warc.gz",
      url: "http://127.0.0.1:23103/out/2.html",
      time: "2026-12-20T01:36:02.000Z",
    });
    for (const order of ["123", "132", "213", "231", "312", "321"]) {
      const user = newUser();
      for (const number of order) await user.ok("import", crawl(+number));
      expect(await user.records(crawled), order).toEqual(expected);
    }
    expect(await together.ok("import", crawl(2))).toContain("no post or file");
    await together.ok("verify");
  },
);

test.skipIf(noCaptures)(
  "status, pages and packs tell what the crawls lack",
  async () => {
    const user = newUser();
    await user.ok("import", crawl(1), crawl(2), crawl(3));
    const status = await user.ok("status", crawled);
    expect(status).toContain("21 of 23 posts and 9 of 11 files");
    expect(status).toContain("thread 9: it had 8 posts, and no copy shows 2");
    expect(status).toContain("1 post cut short, and 2 files only as a thumb");
    expect(status).not.toContain("bump mirror");

    expect(
      await user.ok("export", crawled, "--to", "html", "--out", "site"),
    ).toContain("lacks 2 posts, 1 detail, 2 missing files");
    const site = join(user.home, "site");
    const pages = filesIn(site)
      .filter((path) => path.endsWith(".html"))
      .map((path) => readFileSync(join(site, path), "utf8"))
      .join();
    // Each is on its thread's page and on the board's index.
    expect(pages.match(/Thumbnail only/g)).toHaveLength(4);
    expect(pages).toContain("Text cut short");
    expect(pages).not.toContain("Raisins are");

    await user.ok("export", crawled, "--to", "pack", "--out", "out.tar");
    const other = newUser();
    await other.ok("import", join(user.home, "out.tar"));
    expect(await other.records(crawled)).toEqual(await user.records(crawled));
    await other.ok("verify");
  },
);

test.skipIf(noCaptures || lacksProgram("zstd"))(
  "a WACZ, and zstd with a dictionary, give the same",
  async () => {
    const records = recordsIn(crawl(2));
    const user = withFiles({ dictionary: records.slice(2, 5) });
    const zstd = (input, ...flags) =>
      execFileSync("zstd", ["-c", ...flags], { input, cwd: user.home });
    const dictionary = zstd(Buffer.concat(records.slice(2, 5)));
    const head = Buffer.from("5d2a4d1800000000", "hex");
    head.writeUInt32LE(dictionary.length, 4);
    const files = {
      a: await zip({
        "datapackage.json": Buffer.from("{}"),
        "archive/data.warc.gz": readFileSync(crawl(1)),
      }),
      b: Buffer.concat([
        head,
        dictionary,
        ...records.map((one) => zstd(one, "-D", "dictionary")),
      ]),
      // One frame, too large to be taken whole.
      c: zstd(
        Buffer.concat([
          record("http://a.example/", Buffer.alloc(34 << 20), { status: 404 }),
          ...recordsIn(crawl(3)),
        ]),
      ),
    };
    for (const [name, bytes] of Object.entries(files))
      writeFileSync(join(user.home, name), bytes);
    await user.ok("import", "a", "b", "c");
    expectTruth(await user.records(crawled));
  },
);

test("bodies are decoded, revisits resolved, and nothing private is kept", async () => {
  const packed = gzipSync(threadJson(1, 2));
  const chunked = Buffer.concat([
    ...[packed.subarray(0, 9), packed.subarray(9), Buffer.alloc(0)]
      .flatMap((part) => [`${part.length.toString(16)}\r\n`, part, "\r\n"])
      .map((part) => Buffer.from(part)),
  ]);
  const digest = { "WARC-Payload-Digest": "sha1:A" };
  const user = withFiles({
    pages: [
      record(`${at}res/1.json`, "Cookie: mod=SECRET", { kind: "request" }),
      record(`${at}res/1.json?key=SECRET`, chunked, {
        headers: {
          "Transfer-Encoding": "chunked",
          "Content-Encoding": "gzip",
          "Set-Cookie": "mod=SECRET",
        },
      }),
      record(`${at}res/3.json`, brotliCompressSync(threadJson(3)), {
        headers: { "Content-Encoding": "br" },
      }),
      json(4, [], {
        headers: { "Content-Encoding": "gzip", "Transfer-Encoding": "chunked" },
      }),
      record(`${at}manage/thread/9.json`, threadJson(9)),
      record("https://chan.example/mod.php?/b/res/9.json", threadJson(9)),
      record(`${at}res/3.html`, "<title>This domain is for sale</title>", {
        time: "2024-01-01T00:00:00Z",
      }),
      png(1, Buffer.alloc(0), { kind: "revisit", fields: digest }),
      png(3, picture(3), { fields: { "WARC-Truncated": "length" } }),
      png(4, Buffer.from("<html>Not found</html>")),
    ],
    files: [png(77, picture(1), { fields: digest })],
  });
  const { stderr } = await user.bump("import", "pages", "files");
  expect(stderr).toContain("captured in part");
  const records = await user.records("chan.example/b");
  expect(
    records.map(({ id, state, files }) => [id, state, files[0]?.sha256]),
  ).toEqual([
    ["1", "present", sha256(picture(1))],
    ["2", "present", undefined],
    ["3", "present", null],
    ["4", "present", null],
  ]);
  for (const path of filesIn(user.archive))
    expect(readFileSync(join(user.archive, path), "latin1")).not.toContain(
      "SECRET",
    );
  expect(JSON.stringify(records)).not.toContain("SECRET");
});

test("only a later whole thread deletes: no index, and no cache's old copy", async () => {
  const day = (number) => ({ time: `2021-01-0${number}T00:00:00Z` });
  const user = withFiles({
    first: [json(1, [2, 3, 4], day(2))],
    later: [
      json(1, [3, 4], day(3)),
      record(`${at}0.json`, `{"threads":[${threadJson(1, 4)}]}`, day(4)),
      json(5, [], {
        ...day(4),
        headers: { "Last-Modified": "Fri, 01 Jan 2021 00:00:00 GMT" },
      }),
      json(5, [6], day(3)),
    ],
  });
  await user.ok("import", "later");
  await user.ok("import", "first");
  const records = await user.records("chan.example/b");
  expect(records.map(({ id, state }) => `${id} ${state}`)).toEqual(
    ["1", "2", "3", "4", "5", "6"].map(
      (id) => `${id} ${id === "2" ? "deleted" : "present"}`,
    ),
  );
});

test("a file that a later whole thread lacks is removed, in either order", async () => {
  const bare = threadJson(1).replace(/,"tim".*"hills"/, "");
  const files = {
    first: [json(1), png(1)],
    later: [record(`${at}res/1.json`, bare, { time: "2022-01-01T00:00:00Z" })],
  };
  for (const order of [
    ["first", "later"],
    ["later", "first"],
  ]) {
    const user = withFiles(files);
    for (const name of order) await user.ok("import", name);
    expect(await user.records("chan.example/b")).toMatchObject([
      { files: [{ state: "stored", removed: true }] },
    ]);
  }
});

test.skipIf(noCaptures)(
  "the boards of eleven engines are found in one crawl",
  async () => {
    const read = (...path) => readFileSync(captures("pages", ...path));
    const engines = readdirSync(captures("pages")).filter(
      (name) => !name.endsWith(".md"),
    );
    const records = engines.flatMap((name) => {
      const hasQueries = existsSync(captures("pages", name, "urls.json"));
      const queries = hasQueries
        ? JSON.parse(`${read(name, "urls.json")}`)
        : {};
      return filesIn(captures("pages", name, "site")).map((path) => {
        const asked = Object.keys(queries).find((url) => queries[url] === path);
        const url = `http://${name}.example${asked ?? `/${path}`}`;
        const time = "2026-12-21T00:00:00Z";
        return record(url, read(name, "site", path), {
          time,
          headers: { "Content-Type": "" },
        });
      });
    });
    const { boards } = JSON.parse(
      await withFiles({ records }).ok("import", "records", "--json"),
    );
    expect(
      boards.map(({ board, newPosts, newRevisions, absentFiles }) => [
        board.split(".")[0],
        newPosts,
        newRevisions,
        absentFiles,
      ]),
    ).toEqual(
      engines.map((name) => [
        name,
        JSON.parse(`${read(name, "truth.json")}`).posts.length,
        0,
        // These keep the link to a file that was deleted.
        Number(["futallaby", "kareha"].includes(name)),
      ]),
    );
  },
);

test.each([
  ["plain", (bytes) => bytes],
  ["gzip", gzipSync],
])("a cut %s file gives what is whole, and says so", async (_, pack) => {
  const records = [json(1, [2]), png(1), json(3), png(3)].map((one) =>
    pack(one),
  );
  const user = withFiles({ crawl: [Buffer.concat(records).subarray(0, -60)] });
  const { status, stderr } = await user.bump("import", "crawl");
  expect([status, stderr]).toEqual([
    3,
    expect.stringContaining("cut short or damaged after 3 records"),
  ]);
  const held = await user.records("chan.example/b");
  expect(held.flatMap(({ files }) => files.map(({ state }) => state))).toEqual([
    "stored",
    "missing",
  ]);
  expect(await user.ok("status", "chan.example/b")).toContain(
    "crawl: it is cut",
  );
  writeFileSync(join(user.home, "crawl"), Buffer.concat(records));
  await user.ok("import", "crawl");
  expect(await user.ok("status", "chan.example/b")).not.toContain("is cut");
});

test("bombs and other ZIP files are refused by name", async () => {
  const zeros = gzipSync(Buffer.alloc(16 << 20));
  const user = withFiles({
    bomb: [
      gzipSync(record(at, "", { status: 404, more: 2 ** 40 })),
      ...Array(640).fill(zeros),
    ],
    page: [record(at, zeros, { headers: { "Content-Encoding": "gzip" } })],
    header: [Buffer.from("WARC/1.1\r\n"), Buffer.alloc(1 << 20, "a")],
    zip: [await zip({ "notes.txt": Buffer.from("notes") })],
  });
  for (const [name, cause] of Object.entries({
    bomb: "more than 400 times its size",
    page: "or a bomb, left out",
    header: "no whole WARC record",
    zip: "no WACZ",
  })) {
    const { status, stderr } = await user.bump("import", name);
    expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
  }
  expect(filesIn(join(user.archive, "tmp"))).toEqual([]);
});
