import { join } from "node:path";
import * as Effect from "effect/Effect";
import { describe, expect, test } from "vitest";
import { vichan as adapter } from "../../adapters/engines/vichan/index.ts";
import { resolvePlace, targetsAt } from "../../core/mirror/resolve.ts";
import { engines, jschan, lynxchan, vichan } from "../sites/engines.ts";
import { serveSite } from "../sites/site.ts";
import { inArchive } from "../support/archive.ts";
import { scratch } from "../support/scratch.ts";

const run = (effect) =>
  inArchive(join(scratch(), "archive"), effect, { defaults: { rate: 0 } });

const detected = async (url: string) => {
  const { site, board, thread } = await run(resolvePlace(url));
  return [site.engine, site.addresses[0], board, thread];
};

const withThread = async (engine, options = {}) => {
  const site = await serveSite(engine, options);
  site.post("b", { text: "Hello" });
  return site;
};

/** Answers every other path with this status and a page. */
const onlyAnswering = (site, paths: RegExp, status = 404) => {
  site.intercept = ({ url }, response) =>
    !paths.test(url) && !!response.writeHead(status).end("<title>Hm</title>");
};

const boardPaths = [
  "b",
  "b/",
  "b/index.html",
  "b/2.html",
  "b/catalog.html#x",
  "b/catalog",
  "b/catalog.json",
];
const pasted = {
  vichan: {
    boards: [...boardPaths, "mod.php?/b/index.html"],
    threads: [
      "b/res/1.html#q1",
      "b/res/1-a-slug.html",
      "b/res/1+50.html",
      "b/res/1.json",
      "b/thread/1/a-slug#p1",
      "mod.php?/b/res/1.html",
    ],
  },
  lynxchan: {
    boards: [...boardPaths, "archives.js?boards=b", "mod.js?boardUri=b"],
    threads: [
      "b/res/1.html#1",
      "b/last/1.html",
      "mod.js?boardUri=b&threadId=1",
    ],
  },
  jschan: {
    boards: [...boardPaths, "b/manage/index.html"],
    threads: [
      "b/thread/1.html#1",
      "b/thread/1.json?x",
      "b/manage/thread/1.html",
    ],
  },
};

describe.each(engines)("$name", (engine) => {
  const { name } = engine;

  test.each(["/", "/a/forum/"])(
    "is found from any page under %s",
    async (root) => {
      const site = await withThread(engine, { root });
      onlyAnswering(site, /catalog\.json|\/1\.json/);
      const { boards, threads } = pasted[name];
      for (const path of [...boards, ...threads]) {
        const thread = threads.includes(path) ? "1" : undefined;
        expect(await detected(site.url + path), path).toEqual([
          name,
          site.url,
          "b",
          thread,
        ]);
      }
    },
  );

  test("is found without a scheme, on a board with an unusual name", async () => {
    const site = await serveSite(engine);
    for (const board of ["λ", "8", "index"]) {
      site.post(board, { text: "Hello" });
      expect(await detected(`${site.host}/${board}/`)).toEqual([
        name,
        site.url,
        board,
        undefined,
      ]);
    }
  });

  test.each([200, 403, 404])(
    "is found by a thread, if all else is a page with %i",
    async (status) => {
      const site = await withThread(engine);
      onlyAnswering(site, /\/(res|thread)\/1\.json/, status);
      expect(await detected(site.threadUrl("b", 1))).toEqual([
        name,
        site.url,
        "b",
        "1",
      ]);
    },
  );

  test("is found on an empty board", async () => {
    const site = await serveSite(engine);
    site.addBoard("b");
    expect((await detected(site.boardUrl("b")))[0]).toBe(name);
  });
});

describe("a whole site", () => {
  const boardsAt = (url: string) =>
    run(Effect.flatMap(resolvePlace(url), (place) => targetsAt(place)));

  test.each([
    ["infinity", vichan, "infinity", "index.html"],
    ["4chan", vichan, "4chan", ""],
    ["LynxChan", lynxchan, undefined, "boards.js"],
    ["LynxChan 1.7", lynxchan, "1.7", ""],
    ["jschan", jschan, undefined, "boards.html"],
  ])(
    "of %s gives every board, page after page",
    async (_, engine, dialect, page) => {
      const site = await serveSite(engine, { dialect, root: "/forum/" });
      const ids = Array.from(
        { length: 70 },
        (_, n) => site.addBoard(`b${n}`).id,
      );
      const targets = await boardsAt(site.url + page);
      expect(targets.map(({ board }) => board)).toEqual(ids);
      expect(targets[0].site.engine).toBe(engine.name);
    },
  );

  test("of jschan leaves out the webring, and stops if the pages repeat", async () => {
    const site = await serveSite(jschan);
    const boards = [
      { _id: "far", webring: true },
      { _id: "../x" },
      { _id: "b" },
    ];
    site.intercept = (_, response) =>
      !!response.end(JSON.stringify({ boards, maxPage: 1e9 }));
    expect((await boardsAt(site.url)).map(({ board }) => board)).toEqual(["b"]);
  });

  test("of vichan is known by its home page, and asked for its boards", async () => {
    const site = await serveSite(vichan);
    site.intercept = ({ url }, response) =>
      url === "/" && !!response.end("<footer>- Tinyboard + vichan -</footer>");
    await expect(boardsAt(site.url)).rejects.toThrow(
      "does not list its boards",
    );
  });
});

test("a vichan board whose JSON is switched off is known by its page", async () => {
  const site = await withThread(vichan);
  site.form = (board) =>
    `<form name="postcontrols"><input type="hidden" name="board" value="${board}"></form>`;
  onlyAnswering(site, /^\/b\/$/);
  expect(await detected(site.boardUrl("b"))).toEqual([
    "vichan",
    site.url,
    "b",
    undefined,
  ]);
});

test("4chan's addresses are one site, read at its API's rate", () => {
  const root = "https://boards.4chan.org/";
  for (const url of [
    "https://boards.4channel.org/g/thread/12/slug#p13",
    "http://a.4cdn.org/g/thread/12.json",
  ]) {
    expect(adapter.importer.locate(new URL(url))).toEqual([
      { root, board: "g", thread: "12" },
    ]);
  }
  expect(adapter.defaults(root)).toMatchObject({
    rate: 1,
    apiUrl: "https://a.4cdn.org/",
  });
  expect(adapter.defaults("https://4chan.org.example/")).toEqual({});
});
