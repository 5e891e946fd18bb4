import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as Effect from "effect/Effect";
import mime from "mime";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import {
  findPosts,
  readTyped,
  takeHits,
} from "../../../../adapters/formats/html/static/search/find.ts";
import { termsOf } from "../../../../adapters/formats/html/static/search/terms.ts";
import { boardIndex } from "../../../../adapters/formats/html/static/search/write.ts";
import { matchesPost } from "../../../../core/query/match.ts";
import { seedBooru } from "../../../daemon/web/booru-sample.ts";
import { everyScreen, onScreens } from "../../../daemon/web/browser.ts";
import { bytes, photo, said } from "../../../daemon/web/sample.ts";
import { inArchive, seed, thread } from "../../../support/archive.ts";
import { runBump } from "../../../support/command.ts";
import { seeded } from "../../../support/random.ts";
import { listen } from "../../../support/server.ts";

const held = (posts) => ({
  ...{
    site: "example.org",
    board: "b",
    state: "live",
    id: posts[0].id,
    opId: posts[0].id,
  },
  ...{ time: posts[0].time, bumped: posts[0].time },
  posts: posts.map((one) => ({ ...one, state: "present", revisions: [] })),
});

describe("the index", () => {
  const random = seeded(18);
  const phrases = [
    ...[
      "Crème brûlée",
      "東京タワーへ行く",
      "ＦＵＬＬ width",
      "ΟΔΟΣ",
      "a 🐴 and a ★",
      "𠮷野家",
    ],
    ...[
      "internationalization",
      "internationalism",
      "</script>",
      "__proto__ constructor",
    ],
  ];
  const text = () =>
    random.chance(0.04)
      ? random.pick(phrases)
      : `the word${random.below(1000)} w${random.below(9)}`;
  const tags = (at) =>
    at % 700 === 0 ? [{ name: "editor:some one", category: null }] : [];
  const threads = Array.from({ length: 1200 }, (_, at) =>
    held([
      said(at * 2 + 1, text(), { tags: tags(at) }),
      said(at * 2 + 2, text()),
    ]),
  );
  const index = boardIndex();
  const files = new Map(
    [
      ...threads.flatMap((one) => [...index.add({ thread: one, folder: "" })]),
      ...index.finish(),
    ].map(({ path, text }) => [path, text]),
  );
  const boards = [
    { board: { site: "example.org", id: "b" }, volumes: index.volumes },
  ];

  const search = async (typed: string) => {
    const loaded = new Set<string>();
    const load = async (path: string) => {
      loaded.add(path);
      return JSON.parse(files.get(path).slice("bumpSearch(".length, -2));
    };
    const query = await readTyped(load, boards, typed);
    const { hits } = await takeHits(
      findPosts(load, boards, query),
      Infinity,
      Infinity,
    );
    return { query, ids: hits.map(({ post }) => post.id), loaded };
  };

  it.each([
    ...[
      "creme brulee",
      '"タワー"',
      "full",
      "οδοσ",
      "🐴",
      "𠮷",
      "internationalism",
      "inter*",
      "word12*",
    ],
    ...[
      "script",
      "constructor",
      "word7 OR word8",
      "word1* -w3",
      "id:2000",
      "thread:77",
      "editor:some_one",
      "tag:edit*",
    ],
  ])("finds for %s what a reading of every post finds", async (typed) => {
    const { query, ids } = await search(typed);
    const expected = threads.flatMap((one) =>
      one.posts
        .filter((post) => matchesPost(query, one, post))
        .map(({ id }) => id),
    );
    expect(expected.length).toBeGreaterThan(0);
    expect(ids).toEqual(expected.reverse());
  });

  it("loads one shard of each volume, and only the parts that have a word", async () => {
    const { ids, loaded } = await search("word77");
    expect(files.size).toBeGreaterThan(30);
    expect(ids.length).toBeGreaterThan(0);
    expect(loaded.size).toBeLessThanOrEqual(index.volumes.length + ids.length);
  });

  it("has no term on which editions of Unicode differ", () => {
    const termsIn = (words: string) => {
      const one = held([said(1, words)]);
      return termsOf(one, JSON.stringify({ thread: one }));
    };
    expect(termsIn("ab\ua7cbcd ★ \u{1f16c} \u{10d50}")).toEqual(
      termsIn("ab cd"),
    );
  });
});

describe("in a browser", () => {
  const site = { home: "", url: "" };
  let server;
  beforeAll(async () => {
    site.home = mkdtempSync(join(tmpdir(), "bump-test-"));
    const files = [photo("ridge.png", bytes.ridge)];
    const filler = Array.from({ length: 60 }, (_, at) =>
      said(at + 30, "filler"),
    );
    const talk = [
      thread([
        said(20, "A café by the <b>ridge</b>", { files }),
        said(21, ">>20 nice"),
      ]),
      thread([said(22, ">>20 東京の cafe"), ...filler]),
    ];
    await inArchive(
      join(site.home, "archive"),
      Effect.all([
        seedBooru(true),
        seed("booru.example/search", talk, { engine: "danbooru" }),
      ]),
    );
    const words = "export booru.example --to html --out site".split(" ");
    expect((await runBump(site.home, words).finished).status).toBe(0);
    // Any web server: files by their names, under a folder, with no header of bump's.
    server = await listen((request, response) => {
      const { pathname } = new URL(request.url, "http://server");
      const path = join(site.home, "site", pathname.replace("/ipfs/root/", ""));
      if (!existsSync(path)) return response.writeHead(404).end();
      response
        .writeHead(200, { "content-type": mime.getType(path) })
        .end(readFileSync(path));
    });
    site.url = `${server.url}ipfs/root/`;
  });
  afterAll(async () => {
    await server.close();
    rmSync(site.home, { recursive: true, force: true });
  });

  onScreens(
    everyScreen,
    "searches from a folder of a web server",
    () => site.url,
    async ({ page, open, press, script }) => {
      const find = async (words: string) => {
        await page.locator("input[name=q]").fill(words);
        await page.keyboard.press("Enter");
        await page.waitForURL(/search\.html|threads/);
      };
      await open("search/board.html");
      if (!script) {
        await find("cafe");
        return expect(await page.locator("main").innerText()).toContain(
          "needs JavaScript",
        );
      }
      await press(page.locator("a.quote.far").first());
      await page
        .locator(".inlined img")
        .evaluate((picture) => picture.decode());

      await find("filler");
      await page.getByRole("heading", { name: /^60\+? posts/ }).waitFor();
      expect(await page.locator(".post").count()).toBe(50);
      await press(page.locator("#more"));
      await page.locator(".post").nth(59).waitFor();

      // A web archive has no page for an address with a query.
      expect(new URL(page.url()).search).toBe("");

      await find("21");
      await page.waitForURL(/search\/threads\/0\/00\/20\/index.html#p21$/);

      await open("images/tags.html");
      await press(page.locator(".tag", { hasText: /^sky \d/ }));
      await page.getByRole("heading", { name: "3 posts" }).waitFor();
      expect(await page.locator(".cards li").count()).toBe(3);

      await open("search.html?q=CAFE&order=date_asc");
      await page.getByRole("heading", { name: "2 posts" }).waitFor();
      expect(await page.locator("mark").allInnerTexts()).toEqual([
        "café",
        "cafe",
      ]);
      expect(await page.locator(".body").first().innerText()).toContain(
        "<b>ridge</b>",
      );
      await page.locator(".post img").evaluate((picture) => picture.decode());
    },
  );

  onScreens(
    ["desktop"],
    "searches from the disk",
    () => `${pathToFileURL(site.home)}/site/`,
    async ({ page, open, press }) => {
      await open("index.html");
      await page.locator("input[name=q]").fill("東京");
      await page.keyboard.press("Enter");
      await press(page.locator("#results a.quote"));
      await page.waitForURL(/threads\/0\/00\/20\/index.html#p20$/);
    },
  );
});
