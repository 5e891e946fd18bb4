import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { load } from "cheerio";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { expect, it } from "vitest";
import { exporter } from "../../../../adapters/formats/html/exporter.ts";
import { threadsPerPage } from "../../../../adapters/formats/html/static-catalog.ts";
import { makeLosses } from "../../../../core/adapter/losses.ts";
import { openView } from "../../../../core/export/view.ts";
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
const siteOf = (board: string, includeDeleted = false) =>
  Effect.gen(function* () {
    const ref = { site: "example.org", board };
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
  expect(pages).toHaveLength(1 + 8 + odd.length + reused.length);
  for (const path of pages) {
    const text = readFileSync(path, "utf8");
    expect(text).not.toContain(secret);
    for (const { attribs } of load(text)("[href], [src]")) {
      const url = new URL(attribs.href ?? attribs.src, pathToFileURL(path));
      const target = fileURLToPath(url);
      expect([target, existsSync(target)]).toEqual([target, true]);
      if (url.hash)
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
    expect(changed).toHaveLength(2);
    expect(size(changed)).toBeLessThan((size([...is]) / count) * 10);
  }
});
