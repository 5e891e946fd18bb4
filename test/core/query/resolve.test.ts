import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { rememberSite } from "../../../core/archive/boards.ts";
import { sha256Of } from "../../../core/export/members.ts";
import { addressOnSite } from "../../../core/export/site-layout.ts";
import { openBoard } from "../../../core/import/destination.ts";
import { resolveSource } from "../../../core/mirror/resolve.ts";
import { meaningsOf, resolveName } from "../../../core/query/resolve.ts";
import { findBlocks } from "../../../core/takedown/lift.ts";
import { planPurge } from "../../../core/takedown/plan.ts";
import { purge } from "../../../core/takedown/purge.ts";
import { resolveTarget } from "../../../core/takedown/resolve.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../support/archive.ts";
import { scratch } from "../../support/scratch.ts";
import { serve } from "../../support/server.ts";

const listed = (text: string, url: string, thumbnail?: string) => {
  const made = file("a.png", Buffer.from(text));
  const thumbnailUrls = thumbnail ? [thumbnail] : [];
  return { ...made, urls: [...made.urls, url], thumbnailUrls };
};
const [cat, pony] = [sha256Of("cat"), sha256Of("pony")];
const later = epoch + 1e9;

const config = {
  sites: {
    mine: {
      url: "https://mine.example/chan/",
      addresses: ["http://mine.onion/"],
      engine: "jschan",
    },
  },
};

const fill = Effect.gen(function* () {
  const files = [listed("cat", "b/src/99.png", "b/thumb/99.jpg")];
  const unfetched = { ...file("x.png"), urls: ["/b/src/77.png"] };
  yield* seed("a.org/b", [
    thread([post(1), post(2, "", { files }), post(3)]),
    thread([post(1), post(2, "", { files })]),
    thread([post(7, "", { files: [unfetched] }), post(8)]),
    thread([post(7, "", { time: later }), post(8, "", { time: later })]),
  ]);
  yield* seed("a.org/technology", [thread([post(100), post(101)])]);
  yield* seed("mine/b", [thread([post(4), post(5)])], { engine: "jschan" });
  const image = listed("pony", "https://cdn.example/img/view/2020/1/2/9.png");
  yield* seed(
    "booru.org/images",
    [thread([post(9, "", { files: [image] }), post("c1")]), thread([post(3)])],
    { engine: "philomena", kind: "booru" },
  );
  yield* seed(
    "booru.org/forum-dis",
    [thread([post(50), post(51)], { id: "a-topic" })],
    { engine: "philomena", kind: "forum" },
  );
  yield* rememberSite({ name: "odd", engine: "vichan", url: "http://<b>/" });
  for (const [site, url] of [
    ["127.0.0.1:81~sub", null],
    ["old", "http://10.0.0.1/"],
    ["lost", null],
  ]) {
    const from = { name: site, engine: "lynxchan", url };
    yield* openBoard({ site, board: "q" }, from, { id: "q" });
  }
});

/** Nothing may be sent. If it were, the proxy would keep it on this machine. */
const filled = async (work) => {
  const proxy = await serve((_, response) => response.writeHead(502).end());
  const defaults = { proxy: proxy.url, retries: 0 };
  const effect = Effect.zipRight(fill, Effect.gen(work));
  await inArchive(scratch(), effect, { ...config, defaults });
  expect(proxy.requests).toEqual([]);
};

const told = (effect, show) =>
  Effect.match(effect, {
    onSuccess: show,
    onFailure: (error) => error.message,
  });

const meant = (given: string, scope = { commandLine: true }) =>
  told(resolveName(given, scope), ({ kind, name }) => `${kind} ${name}`);

const viewer = "http://localhost:9";
const spellings = {
  "site a.org": ["a.org", "https://www.a.org", "a.org/index.html"],
  "site booru.org": ["https://booru.org/"],
  "board a.org/technology": [
    ...["a.org/technology/", "/technology/", ">>>/technology/", "technology"],
    ...["a.org/technology:", ' "a.org/technology" ', "a.org/technology/2.html"],
    ...["HTTP://A.ORG/technology/catalog.html", "https://a.org/technology/2"],
    `${viewer}/b/a.org/technology.json`,
    `${viewer}/as/jschan/a.org/technology/catalog.json`,
  ],
  "thread a.org/b/1": [
    ...[
      "a.org/b/1",
      "a.org/b thread 1",
      ">>>/b/1",
      "/b/1",
      "1",
      "www.a.org/b/res/1.html#1",
    ],
    ...["a.org/b/res/1+50.html", "//a.org/b/thread/1/a-slug", "/b/res/1.html"],
    ...["https://a.org/mod.php?/b/res/1.html", "https://a.org/b/topic/1.json"],
    "https://web.example/web/2020id_/https://a.org/b/res/1.html",
    `${viewer}/b/a.org/b/thread/1.json`,
  ],
  "post a.org/b/2": [
    ...["a.org/b/2", ">>2", "No. 2", "https://a.org/b/res/1.html#q2"],
    ...["a.org/b/index.html#2", "a.org/b/post/2/", "/b/a.org/b/post/2"],
    `${viewer}/b/a.org/b/thread/1#p2`,
  ],
  "post mine/b/5": [
    ...["mine/b/5", "/b/5", "mine/b/thread/4.html#5"],
    ...["mine.example/chan/b/manage/thread/4.html#5", "mine.onion/b/res/4#p5"],
  ],
  "thread booru.org/images/9": ["booru.org/9", "booru.org/images/9?q=safe"],
  "post booru.org/images/c1": ["https://booru.org/images/9#comment_1", "c1"],
  "thread booru.org/forum-dis/a-topic": ["booru.org/forums/dis/topics/a-topic"],
  "post booru.org/forum-dis/51": [
    "booru.org/dis/a-topic?post_id=51",
    "booru.org/dis/a-topic/post/51",
  ],
  "board 127.0.0.1:81~sub/q": ["http://127.0.0.1:81/sub/q/catalog.html"],
  "board old/q": ["http://10.0.0.1/q/"],
  [`file ${cat}`]: [
    ...[
      cat.toUpperCase(),
      "https://a.org/b/src/99.png",
      "a.org/b/thumb/99.png",
    ],
    ...[`${viewer}/blob/${cat}/a.png`, `${viewer}/file/${cat}.json`],
    ...[`${viewer}/thumbnail/${cat}`, `https://a.org/file/thumb/${cat}.webp`],
  ],
  [`file ${pony}`]: ["https://cdn.example/img/2020/1/2/9/large.png"],
};

test("every spelling finds its record, and so does the name that it is given", () =>
  filled(function* () {
    for (const [record, texts] of Object.entries(spellings)) {
      for (const text of [...texts, record.split(" ")[1]])
        expect.soft(yield* meant(text), text).toBe(record);
    }
  }));

test("what is ambiguous or unknown is refused, and no suggestion is wider or far", () =>
  filled(function* () {
    for (const [text, message] of [
      ["/b/", /more than one.*\n {2}mine\/b\n {2}a.org\/b$/],
      ["3", /a.org\/b\/3\n {2}booru.org\/images\/3$/],
      [
        "a.org/b/res/7.html#8",
        /a.org\/b\/8@2020-01-01T00:08.*\n.*8@2020-01-12/,
      ],
      ["a.org/tecnology/101", /Did you mean "a.org\/technology\/101"/],
      ["https://a.ogr/b/res/1.html#2", /Did you mean "a.org\/b\/2"/],
      ["https://gone.example/q/", /Did you mean "lost\/q"/],
      ["a.org/technology5", /technology5". "bump status"/],
      ["a.org/tecnology/5", /5". "bump status"/],
      ["a.org/v", /v". "bump status"/],
      ["a.org/b/99", /a.org\/b holds no post or thread 99/],
      ["https://booru.org/images/9#3", /holds no post 3/],
      ["https://a.org/b/threads/1/a.png", /no file in the archive/],
      ["https://a.org/b/src/98.png", /no file in the archive has that address/],
      ["https://a.org/b/src/77.png", /post a.org\/b\/7, but it is pending/],
      ["https://b.org/b/src/99.png", /has no board, post or file/],
      [cat.slice(0, 12), /no whole MD5/],
    ])
      expect.soft(yield* meant(text), text).toMatch(message);
  }));

test("a viewer link means what the viewer shows, and a scope what its page does", () =>
  filled(function* () {
    const times = (text, scope?) =>
      Effect.map(meaningsOf(text, scope), (all) =>
        all.map((one) => one.ref.time),
      );
    const link = `${viewer}/b/a.org/b/thread/7`;
    expect(yield* times(link)).toEqual([later]);
    expect(yield* times(`${link}?at=${later - 1}#p8`)).toEqual([post(8).time]);
    expect(yield* times("a.org/b/7")).toEqual([post(7).time, later]);
    const site = { site: "mine" };
    expect(yield* meant("/chan/b/res/4.html", site)).toBe("thread mine/b/4");
    expect(yield* meant("/b/", site)).toBe("board mine/b");
    const board = { site: "a.org", board: "b" };
    expect(yield* meant(">>3", board)).toBe("post a.org/b/3");
    expect(yield* meant("a.org/b/3", { public: true })).toBe(
      (yield* meant("a.org/b/33", { public: true })).replace("33", "3"),
    );
  }));

test("only the command line reads a path", () =>
  filled(function* () {
    const folder = scratch();
    const written = (name: string, text: string) => {
      writeFileSync(join(folder, name), text);
      return join(folder, name);
    };
    const saved = written("my cat.png", "cat");
    const thumbnail = written(`${cat}.webp`, "smaller");
    for (const path of [saved, pathToFileURL(saved).href, thumbnail]) {
      expect(yield* meant(path)).toBe(`file ${cat}`);
      expect(yield* meaningsOf(path)).toEqual([]);
    }
    expect(yield* meant(written("list.txt", cat))).toMatch(/No file .* bytes/);
  }));

test("a purge is rerun and lifted by the text that it took", () =>
  filled(function* () {
    for (const [text, name] of [
      ["https://a.org/b/thumb/99.jpg", cat],
      [`${viewer}/b/a.org/b/thread/1#p2`, "a.org/b/2"],
      ["https://a.org/b/res/1.html", "a.org/b/1"],
      ["https://a.org/technology/", "a.org/technology"],
    ]) {
      const targets = yield* resolveTarget(text);
      expect(targets.map((one) => one.name)).toEqual([name]);
      yield* purge(yield* planPurge(targets));
      expect(yield* resolveTarget(text)).toEqual(name === cat ? targets : []);
      expect(yield* findBlocks(text)).toMatchObject([{ name }]);
    }
    for (const wider of [
      ...["https://booru.org/search?q=safe", `${viewer}/b/mine/b?q=cat`],
      ...["https://mine.example/chan/b/2.html", "images", "mine"],
      ...[
        "mine/b/archive/4",
        "booru.org/images/pool/9",
        "mine/b/catalog.html#s=cat",
      ],
    ])
      expect((yield* Effect.flip(resolveTarget(wider))).reason).toBe("usage");
  }));

test("a purge takes no guess, no number alone and no pool", () =>
  filled(function* () {
    const taken = (text) =>
      told(resolveTarget(text), (all) => all.map((one) => one.name).join());
    const unsure = /may or may not mean .* write a.org\/\w+\/\d+@2020/;
    const pool = /is a pool or gallery/;
    for (const [text, message] of [
      ['booru.org/images search "safe"', /only a page or part of the board/],
      ["https://a.org/b/res/1.html%232", /only a page or part of the thread/],
      ["101", /number alone purges nothing.* is a.org\/technology\/101/],
      ["./technology/", /has no board, post or file/],
      ["https://a.org/technology/100.html", unsure],
      ["https://a.org/b/2", unsure],
      ["https://a.org/b/banners/1", unsure],
      ["https://a.org/b/res/99.html#2", unsure],
      ["booru.org/images/pool/9", pool],
      ["https://booru.org/galleries/9", pool],
      [`${viewer}/b/booru.org/images/pool/9`, pool],
      ["a.org/b/pool/1/index.html", pool],
      ["a.org/b/pool/1", pool],
    ])
      expect.soft(yield* taken(text), text).toMatch(message);

    const link = `${viewer}/b/a.org/b/thread/7`;
    yield* purge(yield* planPurge(yield* resolveTarget(link)));
    const exact = `a.org/b/7@${new Date(post(7).time).toISOString()}`;
    expect(yield* taken(link)).toContain(`If it does, write ${exact}.`);
    expect(yield* taken(exact)).toBe("a.org/b/7");

    yield* purge(yield* planPurge(yield* resolveTarget("booru.org/images")));
    const lifted = findBlocks('booru.org/images search "safe"');
    expect(yield* told(lifted, String)).toMatch(/No block is called/);
  }));

test("a mirror of a name or a viewer link keeps to its thread", () =>
  filled(function* () {
    const place = (text) =>
      told(
        resolveSource(text),
        (at) => `${at.site.name} ${at.board} ${at.thread}`,
      );
    expect(yield* place("mine/b/5")).toBe("mine b 4");
    expect(yield* place("mine/b thread 44")).toBe("mine b 44");
    expect(yield* place("mine.example/chan/v/topic/6.html")).toBe("mine v 6");
    expect(
      yield* resolveSource('booru.org/images search "a, b"'),
    ).toMatchObject({ board: "images", search: "a, b" });
    expect(yield* place("a.org/b/555")).toBe("a.org b 555");
    expect(yield* place(`${viewer}/b/a.org/b/post/2`)).toBe("a.org b 1");
    expect(yield* place("/technology/")).toBe("a.org technology undefined");
    expect(yield* place("/b/")).toMatch(/more than one.*mine\/b, a.org\/b/);
    expect(yield* place("mine.example/chan/b/src/1.png")).toMatch(/no thread/);
    yield* rememberSite({ name: "lost.example", engine: "vichan", url: null });
    expect(yield* place(`${viewer}/b/lost.example`)).toMatch(/is not known/);
  }));

test("a name gives the address that a web archive knows it by", () =>
  filled(function* () {
    const address = (text) => told(addressOnSite(text), String);
    expect(yield* address("mine/b/5")).toBe(
      "https://mine.example/chan/b/thread/4.html",
    );
    expect(yield* address(`${viewer}/b/old/q`)).toBe("http://10.0.0.1/q/");
    expect(yield* address("https://a.org/b/")).toBe("undefined");
    expect(yield* address("lost/q")).toMatch(/address of lost is not known/);
  }));
