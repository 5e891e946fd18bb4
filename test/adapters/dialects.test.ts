import { readFileSync } from "node:fs";
import * as Schema from "effect/Schema";
import { describe, expect, test } from "vitest";
import * as jschan from "../../adapters/engines/jschan/thread.ts";
import * as jschanWire from "../../adapters/engines/jschan/wire.ts";
import * as lynxchan from "../../adapters/engines/lynxchan/thread.ts";
import * as lynxchanWire from "../../adapters/engines/lynxchan/wire.ts";
import { readPage } from "../../adapters/engines/vichan/page.ts";
import * as vichan from "../../adapters/engines/vichan/thread.ts";
import * as vichanWire from "../../adapters/engines/vichan/wire.ts";
import { postGaps } from "../../core/mirror/reconcile.ts";
import { plainText } from "../../core/model/text.ts";
import { ThreadSnapshot } from "../../core/model/thread.ts";
import { captures, lacksCaptures } from "../support/needs.ts";

const source = { board: "b", addresses: ["https://a.example/sub/"] };
const date = "2020-01-01T00:00:00.000Z";
const hash = "ab".repeat(32);
const md5 = "cd".repeat(16);

/** A thread of each engine, from its posts' fields. */
const threadJson = {
  vichan: (opening, ...replies) => ({
    posts: [
      { no: 1, resto: 0, time: 1, ...opening },
      ...replies.map(
        (reply) => reply && { no: 2, resto: 1, time: 2, ...reply },
      ),
    ],
  }),
  lynxchan: (opening, ...replies) => ({
    threadId: 1,
    creation: date,
    posts: replies.map(
      (reply) => reply && { postId: 2, creation: date, ...reply },
    ),
    ...opening,
  }),
  jschan: (opening, ...replies) => ({
    postId: 1,
    date,
    replies: replies.map((reply) => reply && { postId: 2, date, ...reply }),
    ...opening,
  }),
};
const readers = { vichan, lynxchan, jschan };

const read = (engine: string, opening, page?: string) =>
  readers[engine].readThread(
    threadJson[engine](opening),
    source,
    page && readPage(page),
  );
const opening = (engine: string, fields, page?: string) =>
  read(engine, fields, page).posts[0];

describe.each(Object.keys(readers))("%s", (engine) => {
  const { isThread, readThread } = readers[engine];
  const make = threadJson[engine];

  test("knows its own threads and no others", () => {
    for (const [other, json] of Object.entries(threadJson))
      expect(isThread(json({}, {}))).toBe(other === engine);
    for (const json of [null, 1, [], {}, { posts: [] }, { replies: [] }])
      expect(readThread(json, { ...source, thread: "1" })).toBeUndefined();
  });

  test("keeps odd posts raw, under their numbers if they have any", () => {
    const oddFiles = { files: [7], extra_files: [7] };
    const json = make({ name: {} }, oddFiles, null, { no: 3, postId: 3 });
    const { posts } = readThread(json, source);
    expect(posts).toMatchObject([
      { id: "1", problem: '"name" is not text', raw: { name: {} } },
      { id: "2", problem: expect.stringContaining("is not a file") },
      { id: expect.stringMatching(/^odd-/), raw: null },
      { id: "3", problem: null },
    ]);
  });

  test("gives a valid thread whatever a field holds", () => {
    const wire = {
      vichan: vichanWire,
      lynxchan: lynxchanWire,
      jschan: jschanWire,
    }[engine];
    const file = { tim: "1", ext: ".png", path: "/a.png", filename: "a.png" };
    const values = [null, "", "\ud800%", -1, 1e300, true, [], [null], { a: 1 }];
    for (const key of Object.keys({
      ...wire.WirePost.fields,
      ...wire.WireFile.fields,
    })) {
      for (const value of values) {
        const files = [{ ...file, [key]: value }];
        const post = { ...file, files, [key]: value };
        const thread = readThread(make(post, post, {}), {
          ...source,
          thread: "1",
        });
        expect(Schema.validateSync(ThreadSnapshot)(thread).posts).toHaveLength(
          3,
        );
      }
    }
  });
});

describe("vichan's dialects", () => {
  const file = { tim: "15", ext: ".jpg", filename: "a&amp;b" };
  const pageWith = (href: string, image: string, note = "") =>
    `<div class="thread" id="thread_1"><div class="file"><p class="fileinfo">File: <a href="${href}">x</a> <span class="unimportant">(${note}1 KB, <a href="${href}" download="a.JPG">a</a>)</span></p><a href="${href}"><img class="post-image" src="${image}"></a></div><div class="post op"><img class="flag" src="/sub/static/flags/cat.png" title="Cat"></div></div>`;

  test("numbers and flags may be strings", () => {
    const fields = {
      no: "1",
      time: "5",
      com: 7,
      cyclical: "0",
      bumplocked: "1",
    };
    expect(read("vichan", fields)).toMatchObject({
      flags: { cyclic: false, bumpLocked: true },
      posts: [{ id: "1", time: 5000, body: [{ text: "7" }] }],
    });
  });

  test("a reply is no thread", () => {
    expect(read("vichan", { no: 2, resto: 1 })).toBeUndefined();
  });

  test.each([
    [{}, ["b/src/15.jpg"]],
    [{ tim: hash, fpath: 1 }, [`file_store/${hash}.jpg`]],
    [{ tim: hash, fpath: 0 }, [`b/src/${hash}.jpg`]],
    [{ tim: hash }, [`file_store/${hash}.jpg`, `b/src/${hash}.jpg`]],
    [{ tim: "a%20b" }, ["b/src/a%20b.jpg"]],
    [{ tim: "../../x" }, ["b/src/..%2F..%2Fx.jpg"]],
  ])("the file of %j", (fields, urls) => {
    expect(opening("vichan", { ...file, ...fields }).files[0].urls).toEqual(
      urls,
    );
  });

  test.each([
    ["https://www.a.example/sub/b/src/15.jpg", ["b/src/15.jpg"]],
    ["../img/15.jpg", ["b/img/15.jpg", "b/src/15.jpg"]],
    ["//m.example/15.jpg", ["//m.example/15.jpg", "b/src/15.jpg"]],
  ])("the file that a page has at %s", (href, urls) => {
    const post = opening("vichan", file, pageWith(href, "/sub/b/t/15.gif"));
    expect(post).toMatchObject({
      flag: { code: "cat", name: "Cat", url: "static/flags/cat.png" },
      files: [
        {
          name: "a&amp;b.JPG",
          urls,
          thumbnailUrls: ["b/t/15.gif"],
          spoiler: false,
        },
      ],
    });
  });

  test("a spoiler shows by a field, by the page, or by its thumbnail's shape", () => {
    const isSpoiler = (fields, page?) =>
      opening("vichan", { ...file, ...fields }, page).files[0].spoiler;
    const square = { tn_w: 128, tn_h: 128, w: 300 };
    expect(isSpoiler({ spoiler: 1 })).toBe(true);
    expect(
      isSpoiler({}, pageWith("/15.jpg", "/own.png", "Spoiler Image, ")),
    ).toBe(true);
    expect(isSpoiler({ ...square, h: 200 })).toBe(true);
    expect(isSpoiler({ ...square, h: 300 })).toBe(false);
  });

  test("a flag or a ban notice among plain posts goes to its own post", () => {
    const reply = (no, inner) =>
      `<div class="post reply" id="reply_${no}"><div class="body">${inner}</div></div>`;
    const { posts } = readPage(
      [
        "<header></header>",
        reply(2, "Plain"),
        reply(3, '<img class="flag flag-se" title="Sweden">'),
        reply(4, 'Text that says &lt;div id="reply_2"&gt;'),
        reply(5, '<span class="public_ban">(BANNED)</span>'),
        reply(6, "Plain"),
      ].join(""),
    );
    expect([...posts]).toEqual([
      ["3", { files: [], flag: { code: "SE", name: "Sweden", url: null } }],
      ["5", { files: [], banMessage: "BANNED" }],
    ]);
  });

  test("lainchan: three files, and a document that may have a thumbnail", () => {
    const post = opening("vichan", {
      ...file,
      extra_files: [
        { tim: "15-1", ext: ".pdf", filename: "notes" },
        { tim: "15-2", ext: ".txt", filename: "list" },
      ],
    });
    expect(post).toMatchObject({
      files: [
        { urls: ["b/src/15.jpg"] },
        {
          name: "notes.pdf",
          urls: ["b/src/15-1.pdf"],
          thumbnailUrls: ["b/thumb/15-1.jpg", "b/thumb/15-1.png"],
        },
        { urls: ["b/src/15-2.txt"], thumbnailUrls: [] },
      ],
    });
  });

  test("4chan", () => {
    const fields = {
      ...file,
      now: "01/01/20(Wed)00:00:00",
      tim: 1577836800123,
      ext: ".webm",
      md5: Buffer.from(md5, "hex").toString("base64"),
      capcode: "admin_highlight",
      board_flag: "AC",
      flag_name: "A &amp; C",
      closed: 1,
      archived: 1,
    };
    expect(read("vichan", fields)).toMatchObject({
      archived: true,
      flags: { locked: true, sticky: false },
      posts: [
        {
          capcode: "Admin",
          flag: { code: "AC", name: "A & C" },
          files: [
            {
              name: "a&b.webm",
              urls: ["b/1577836800123.webm"],
              thumbnailUrls: ["b/1577836800123s.jpg"],
              claims: { md5 },
            },
          ],
        },
      ],
    });
    expect(opening("vichan", { now: "", filedeleted: 1 }).files).toMatchObject([
      { removed: true, urls: [] },
    ]);
  });
});

describe("LynxChan's versions", () => {
  test.each([
    ["A &amp; &lt;B&gt;", "A &amp; <B>", null],
    ["Al#abc123", "Al", "!abc123"],
    ["##abc123", null, "!!abc123"],
  ])("the name %s", (given, name, trip) => {
    expect(opening("lynxchan", { name: given })).toMatchObject({ name, trip });
  });

  test("files, flags and staff's marks", () => {
    const fields = {
      message: "no\r\nHTML",
      flag: "/.static/flags/br.png",
      flagCode: "-br",
      flagName: "Brazil",
      banMessage: "(BANNED)",
      lastEditTime: date,
      lastEditLogin: "mod",
      files: [
        {
          path: `/.media/${md5}-imagepng`,
          thumb: "/b/custom.spoiler",
          width: "4",
        },
        {
          path: `https://a.example/sub/m/${hash}.mp3`,
          thumb: "/audioGenericThumb.png",
        },
      ],
    };
    expect(opening("lynxchan", fields)).toMatchObject({
      body: [{ text: "no" }, { type: "break" }, { text: "HTML" }],
      flag: { code: "BR", name: "Brazil" },
      banMessage: "BANNED",
      edited: Date.parse(date),
      details: { editedBy: "mod" },
      files: [
        {
          urls: [`.media/${md5}-imagepng`],
          thumbnailUrls: [`.media/t_${md5}-imagepng`],
          spoiler: true,
          width: 4,
          claims: { md5 },
        },
        {
          urls: [`m/${hash}.mp3`],
          thumbnailUrls: [],
          claims: { sha256: hash },
        },
      ],
    });
  });
});

test("jschan's files are looked for where its era kept them", () => {
  const files = [{ filename: `${hash}.PNG`, hash }];
  const folders = (fields) =>
    opening("jschan", { files, ...fields }).files[0].urls.map((url) =>
      url.replace(`/${hash}.PNG`, ""),
    );
  expect(folders({})).toEqual(["img", "file"]);
  expect(folders({ messagehash: null })).toEqual(["file", "img"]);
  expect(folders({ messagehash: null, u: 1 })).toEqual(["file"]);
});

test("a thread as an index page shows it is not taken as whole", () => {
  expect(read("lynxchan", { ommitedPosts: 3 }).extent).toBe("partial");
  expect(read("lynxchan", { omittedPosts: 3 }).extent).toBe("partial");
  expect(read("jschan", { omittedposts: 3 }).extent).toBe("partial");
  expect(read("vichan", { omitted_posts: 3 }).extent).toBe("partial");
});

test("one odd entry does not sink a catalog", () => {
  const entries = [null, { no: 1, postId: 1, threadId: 1 }, { no: "x" }, 7];
  const vichanList = [null, { threads: entries }, { page: 1 }];
  expect(vichanWire.readCatalog(vichanList).threads).toMatchObject([
    { id: "1" },
  ]);
  expect(lynxchanWire.readCatalog(entries)).toMatchObject([{ id: "1" }]);
  expect(jschanWire.readCatalog(entries)).toMatchObject([{ id: "1" }]);
});

test("jschan may prune a quiet thread from low in its catalog", () => {
  const catalog = Array.from({ length: 12 }, (_, place) => ({
    postId: place + 1,
    replyposts: place === 8 ? 5 : 4,
  }));
  const safe = jschanWire
    .readCatalog(catalog)
    .filter((one) => !one.mayExpireEarly);
  expect(safe.map(({ id }) => id)).toEqual(["1", "2", "3", "9"]);
});

describe.skipIf(lacksCaptures())("replies of sites in the wild", () => {
  const json = (path: string) =>
    JSON.parse(readFileSync(captures(path), "utf8"));

  test("Kohlchan and Endchan", () => {
    const { readBoards, readCatalog } = lynxchanWire;
    const thread = json("lynxchan/kohlchan-thread-2019.json");
    const { posts } = lynxchan.readThread(thread, { board: "a" });
    expect(posts.map(({ id, files }) => [id, files.length])).toEqual([
      ["1534", 1],
      ["1535", 0],
      ["1542", 2],
    ]);
    expect(posts.flatMap(postGaps)).toEqual([]);
    for (const { body, markup } of posts)
      expect(plainText(body)).toBe(markup.replaceAll("\r", ""));
    expect(
      readCatalog(json("lynxchan/kohlchan-catalog-2019.json")),
    ).toMatchObject([{ id: "297", replies: 181, flags: { sticky: true } }]);
    expect(
      readCatalog(json("lynxchan/endchan-catalog-2016.json")),
    ).toMatchObject([{ replies: 186 }, { replies: 0 }, { replies: 9 }]);
    expect(
      readBoards(json("lynxchan/kohlchan-boards.json")).items,
    ).toMatchObject([
      { id: "int", title: "International" },
      { id: "g" },
      { id: "fefe" },
    ]);
  });

  test("jschan", () => {
    const thread = json("jschan/thread-2023.json");
    const { posts } = jschan.readThread(thread, { board: "pol" });
    expect(posts[0]).toMatchObject({
      capcode: "Global Staff",
      posterId: "1d58a7",
      flag: { name: "Sample_Flag", url: `flag/pol/${thread.country.src}` },
      files: [
        { duration: 408.1643, width: 272, mime: "video/mp4" },
        {
          width: null,
          thumbnailUrls: [`file/thumb/${thread.files[1].hash}.png`],
        },
      ],
    });
    expect(posts.flatMap(postGaps)).toEqual([]);
    expect(plainText(posts[1].body)).toBe(">>5936\nSample reply one");
    expect(plainText(posts[4].body)).toContain("found only in the HTML");
    expect(posts[4].markup).not.toContain("found only in the HTML");

    const catalog = json("jschan/catalog-2023.json");
    expect(jschanWire.readCatalog(catalog)).toHaveLength(catalog.length);
    const marked = catalog.find(({ edited }) => edited);
    expect(opening("jschan", marked).edited).toBe(
      Date.parse(marked.edited.date),
    );
    expect(
      jschanWire.readBoards(json("jschan/boards-2024.json")).items,
    ).toMatchObject([
      { id: "pol", title: "politics", webring: false },
      { webring: true },
    ]);
  });
});
