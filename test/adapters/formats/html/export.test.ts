import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { load } from "cheerio";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { expect, it } from "vitest";
import { exporter } from "../../../../adapters/formats/html/exporter.ts";
import { threadsPerPage } from "../../../../adapters/formats/html/static/board.ts";
import { makeLosses } from "../../../../core/adapter/losses.ts";
import { openView } from "../../../../core/export/view.ts";
import { seedBooru } from "../../../daemon/web/booru-sample.ts";
import { said, secret, seedSample } from "../../../daemon/web/sample.ts";
import {
  epoch,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";
import { scratch } from "../../../support/scratch.ts";
import { sized } from "../../../support/size.ts";

/** The site of a board, as the contents of its files by path. */
const siteOf = (board: string, includeDeleted = false, name = "example.org") =>
  Effect.gen(function* () {
    const ref = { site: name, board };
    const view = yield* openView(ref, { includeDeleted });
    const options = { thumbnails: ["none"] };
    const entries = yield* Stream.runCollect(
      exporter.entries({ view, options, losses: makeLosses() }),
    );
    const site = new Map<string, string>(
      [...entries].map((entry) => [entry.path, entry.text ?? entry.blob]),
    );
    expect(site.size).toBe(entries.length);
    return site;
  });

const numbered = (count: number) =>
  Array.from({ length: count }, (_, at) =>
    thread([post(at * 10 + 1, `Thread ${at}`)]),
  );

it("writes a site whose every link holds, without what was removed", async () => {
  const user = newUser();
  const odd = ["../up", "A", "a", "x".repeat(900)].map((id) =>
    thread([post(id, "odd")]),
  );
  const reused = [
    thread([said(500, "old")]),
    thread([said(501, ">>500")]),
    thread([said(500, "new", { time: epoch + 1e9 })]),
  ];
  await inArchive(
    user.archive,
    Effect.all([seedSample, seed("example.org/out", [...odd, ...reused])]),
  );
  const told = await user.ok(
    ...["export", "example.org/out", "--to", "html", "--out", "site"],
  );
  expect(told).toContain("a file that is pending: 1 time (104)");
  const root = join(user.home, "site");
  const pages = readdirSync(root, { recursive: true })
    .map((name) => join(root, String(name)))
    .filter((path) => path.endsWith(".html"));
  // The catalog, the index, the status and the search, then the threads.
  expect(pages).toHaveLength(4 + 8 + odd.length + reused.length);
  for (const name of readdirSync(join(root, "assets/search"), {
    recursive: true,
  })) {
    if (name.endsWith(".js"))
      expect(
        readFileSync(join(root, "assets/search", name), "utf8"),
      ).not.toContain(secret);
  }
  for (const path of pages) {
    const text = readFileSync(path, "utf8");
    expect(text).not.toContain(secret);
    for (const { attribs } of load(text)("[href], [src]")) {
      const url = new URL(attribs.href ?? attribs.src, pathToFileURL(path));
      if (url.href.startsWith("http://example.org/out/res/")) continue;
      const target = fileURLToPath(url);
      expect([target, existsSync(target)]).toEqual([target, true]);
      if (url.hash && !url.hash.startsWith("#q="))
        expect(readFileSync(target, "utf8")).toContain(
          `id="${url.hash.slice(1)}"`,
        );
    }
  }
  const quoting = readFileSync(join(root, "threads/0/05/501/index.html"));
  expect(load(quoting)(".quote").attr("href")).toMatch(/500-\d+\/index.html/);
});

it("refuses a choice of thumbnails that it does not know", async () => {
  const user = newUser();
  await inArchive(user.archive, seed("example.org/b", numbered(1)));
  const words = "export example.org/b --to html --out site --thumbnails tiny";
  const { status, stderr } = await user.bump(...words.split(" "));
  expect(status).toBe(2);
  expect(stderr).toContain('"make" or "none"');
});

it("tells nothing of when the archive saw things, even with the history", async () => {
  const made = () =>
    inArchive(scratch(), Effect.andThen(seedSample, siteOf("out", true)));
  const site = await made();
  const pages = [...site].filter(([path]) => path.endsWith(".html")).join();
  expect(pages).toContain(`<del>${secret}</del>`);
  expect(pages).not.toMatch(/datetime="(?!2020-01-01)/);
  expect(await made()).toEqual(site);
});

it.each(
  [0, 2, 3, 4].flatMap((n) => [n * threadsPerPage, n * threadsPerPage + 1]),
)(
  "lists each of %i threads once, newest first, from page to page",
  async (count) => {
    const site = await inArchive(
      scratch(),
      Effect.andThen(seed("example.org/b", numbered(count)), siteOf("b")),
    );
    const listed = [];
    let newer: string | undefined;
    for (let path: string | undefined = "index.html"; path; ) {
      const $ = load(site.get(path));
      expect($("[rel=prev]").attr("href")).toBe(newer);
      listed.push(...[...$(".cards p")].map((card) => $(card).text()));
      [newer, path] = [path, $("[rel=next]").attr("href")];
    }
    expect(listed.reverse()).toEqual(
      Array.from({ length: count }, (_, at) => `Thread ${at}`),
    );
  },
);

it("puts pinned threads first, and links quotes both ways between threads", async () => {
  const threads = [
    thread([said(1, "Rules")], { flags: { sticky: true } }),
    ...numbered(50).slice(1),
    thread([said(900, "Last"), said(901, ">>1 read them")]),
  ];
  const site = await inArchive(
    scratch(),
    Effect.andThen(seed("example.org/b", threads), siteOf("b")),
  );
  const texts = (path, selector) => {
    const $ = load(site.get(path));
    return [...$(selector)].map((one) => $(one).text());
  };
  expect(texts("index.html", ".cards p").slice(0, 2)).toEqual([
    "Rules",
    "Last",
  ]);
  expect(texts("board.html", ".body").slice(0, 3)).toEqual([
    "Rules",
    "Last",
    ">>1 read them",
  ]);
  expect(texts("board.html", ".numbered li a")).toEqual([
    "Newest",
    "4",
    "3",
    "1",
  ]);
  expect(texts("board.html", ".numbered p")).toEqual([
    "51 threads on 5 pages · All pages",
  ]);
  expect(texts("status.html", ".shares li")).toContain("52 of 52 posts");
  expect(
    load(site.get("threads/0/00/1/index.html"))(".backlinks a").attr("href"),
  ).toBe("../../../../threads/0/09/900/index.html#p901");
});

it("gives a booru the same site as if it had never held what was removed", async () => {
  const made = (withRemoved) =>
    inArchive(
      scratch(),
      Effect.andThen(
        seedBooru(withRemoved),
        siteOf("images", false, "booru.example"),
      ),
    );
  const site = await made(true);
  expect(site).toEqual(await made(false));
  const $ = load(site.get("threads/0/00/2/index.html"));
  expect(
    [...$(".steps a")].map(({ attribs }) =>
      attribs.href.replace("../../../../", ""),
    ),
  ).toEqual([
    ...["threads/0/00/4/index.html", "index.html", "threads/0/00/1/index.html"],
    ...[
      "threads/0/00/5/index.html",
      "pools/1/index.html",
      "threads/0/00/1/index.html",
    ],
  ]);
  const pool = load(site.get("pools/1/index.html"));
  expect([...pool(".cards a")].map(({ attribs }) => attribs.href)).toEqual(
    [5, 2, 1].map((id) => `../../threads/0/00/${id}/index.html`),
  );
  expect(load(site.get("tags.html"))(".tag").first().text()).toBe("sea 3");
});

it("lists each of a booru's many tags once by name", async () => {
  const names = Array.from({ length: 700 }, (_, at) => `tag ${at}`);
  const tags = names.map((name) => ({ name, category: null }));
  const uploads = seed("example.org/b", [thread([post(1, "", { tags })])], {
    kind: "booru",
  });
  const site = await inArchive(scratch(), Effect.andThen(uploads, siteOf("b")));
  const pages = [...load(site.get("tags.html"))(".contents a")];
  expect(pages.length).toBeGreaterThan(1);
  const listed = pages.flatMap(({ attribs }) =>
    [...load(site.get(attribs.href))(".tag bdi")].map(
      ({ children }) => children[0].data,
    ),
  );
  expect(listed).toEqual(names.sort());
});

it("changes less than ten threads' worth of a large site for one new post", async () => {
  const count = sized(300, 1000);
  const [before, afterReply, afterThread] = await inArchive(
    scratch(),
    Effect.forEach(
      [
        numbered(count),
        [thread([post(2001, "Thread 200"), post(20_000, "A reply")])],
        [thread([post(20_001, "A new thread")])],
      ],
      (threads) => Effect.andThen(seed("example.org/b", threads), siteOf("b")),
    ),
  );
  const size = (entries) => entries.map(([, text]) => text).join("").length;
  for (const [was, is] of [
    [before, afterReply],
    [afterReply, afterThread],
  ]) {
    const changed = [...is].filter(([path, text]) => was.get(path) !== text);
    const named = (pattern) => changed.filter(([path]) => pattern.test(path));
    expect(named(/^threads\//)).toHaveLength(1);
    expect(named(/^catalog-|^board-/).length).toBeLessThanOrEqual(2);
    expect(named(/\/posts-/)).toHaveLength(1);
    expect(size(changed)).toBeLessThan((size([...is]) / count) * 10);
  }
});
