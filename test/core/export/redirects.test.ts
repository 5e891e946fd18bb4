import { createHash } from "node:crypto";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { describe, expect, test } from "vitest";
import { adaptersWith } from "../../../adapters/index.ts";
import { fillPath } from "../../../core/adapter/client.ts";
import { makeLosses } from "../../../core/adapter/losses.ts";
import { writeFolder } from "../../../core/export/folder.ts";
import { redirectEntries } from "../../../core/export/redirects.ts";
import { layoutOf } from "../../../core/export/site-layout.ts";
import { inArchive } from "../../support/archive.ts";
import { lacksProgram } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { serveRedirects, webServers } from "../../support/web-servers.ts";

const site = (engine, url) => ({ name: engine, engine, url });

test.each(adaptersWith().engines.filter(({ pages }) => pages))(
  "$name names pages that it would take for those of the board and the thread",
  ({ pages, importer }) => {
    const board = importer.feed ? "images" : "tech";
    const values = { board, thread: "12", slug: "" };
    const located = (form) =>
      importer.locate(new URL(fillPath(form, values), "http://a.example/"))[0];
    expect(located(pages(board).board[0]).board).toBe(board);
    for (const form of pages(board).thread) {
      expect(located(form), form).toMatchObject({ board, thread: "12" });
    }
  },
);

describe.each(webServers)("through $name", ({ name, file }) => {
  const served = async (from, to, boards, moves, settings = {}) => {
    const folder = scratch();
    const losses = makeLosses();
    const write = Effect.gen(function* () {
      const moved = {
        from: yield* layoutOf(from),
        to: yield* layoutOf(to),
        boards: new Map(Object.entries(boards)),
        moves: Stream.fromIterable(moves),
      };
      yield* writeFolder(redirectEntries(moved, losses), join(folder, "out"));
    });
    await inArchive(join(folder, "archive"), write, settings);
    const server = await serveRedirects(name, join(folder, "out", file));
    const expectLeads = async (expected) => {
      expect(await server.leads(Object.keys(expected))).toEqual(expected);
      expect(server.complaints()).toBe("");
    };
    return { expectLeads, losses: losses.list() };
  };
  const it = test.skipIf(lacksProgram(name));

  it("old boards, threads and files lead to the new, and text stays text", async () => {
    const to = "https://new.example";
    const odd = `a "b';{$host}#\\ %{ENV:X}$1 é.png`;
    const hashes = Array.from({ length: 700 }, (_, at) =>
      createHash("sha256").update(`${at}`).digest("hex"),
    );
    const { expectLeads, losses } = await served(
      site("vichan", "https://old.example/forum/"),
      site("jschan", `${to}/`),
      { tech: "g", 'é";\n': "e" },
      [
        { board: "tech", thread: "5", to: "1" },
        { board: "tech", thread: "5", to: "105" },
        { board: "tech", thread: "50", to: "150" },
        { board: 'é";\n', thread: "1", to: "2" },
        { file: ["tech/src/1.png", "/store/1.png"], to: "file/a.png" },
        { file: [encodeURIComponent(odd)], to: "file/$host;'{1}%20é.png" },
        { file: ["https://cdn.example/x/2.png"], to: "/get?id=2&a=%41" },
        { file: ["/mod.php", "get?id=1", "a%00b", "é".repeat(999)], to: "x" },
        ...hashes.map((hash) => ({ file: [`m/${hash}.png`], to: hash })),
      ],
    );
    await expectLeads({
      "/forum/tech": `${to}/g/index.html`,
      "/forum/tech/": `${to}/g/index.html`,
      "/forum/tech/catalog.html": `${to}/g/index.html`,
      "/forum/tech/res/5.html?a=b": `${to}/g/thread/105.html`,
      "/forum/tech/res/5+50.html": `${to}/g/thread/105.html`,
      "/forum/tech/res/5-a-title.html": `${to}/g/thread/105.html`,
      "/forum/tech/thread/5/a-title": `${to}/g/thread/105.html`,
      "/forum/tech/res/50.html": `${to}/g/thread/150.html`,
      "/forum/tech/res/51.html": 404,
      "/forum/tech/res/5xhtml": 404,
      "/forum/%C3%A9%22;%0A/res/1.html": `${to}/e/thread/2.html`,
      "/forum/tech/src/1.png": `${to}/file/a.png`,
      "/store/1.png": `${to}/file/a.png`,
      [`/forum/${encodeURIComponent(odd)}`]: `${to}/file/%24host${name === "nginx" ? ";'{1}" : "%3B%27%7B1%7D"}%20%C3%A9.png`,
      "/x/2.png": `${to}/get?id=2&a=%41`,
      "/mod.php": 404,
      "/forum/get?id=1": 404,
      ...Object.fromEntries(
        hashes
          .filter((_, at) => at % 7 === 0)
          .map((hash) => [`/forum/m/${hash}.png`, `${to}/${hash}`]),
      ),
    });
    expect(losses).toMatchObject([{ what: /cannot tell apart/, count: 4 }]);
  });

  it("on one host, no page of the new site is hidden and nothing loops", async () => {
    const { expectLeads, losses } = await served(
      site("vichan", "https://old.example/"),
      site("lynxchan", null),
      { tech: "tech", b: "random" },
      [
        { board: "tech", thread: "1", to: "1" },
        { board: "tech", thread: "2", to: "9" },
        { board: "b", thread: "3", to: "3" },
        { file: ["tech/src/1.png"], to: "/.media/a.png" },
        { file: [".media/b.png"], to: "/.media/b.png" },
      ],
      { engines: { vichan: { paths: { page: "{board}/t/{thread}.htm" } } } },
    );
    await expectLeads({
      "/tech/": 404,
      "/tech/res/1.html": 404,
      "/tech/res/2.html": 404,
      "/tech/t/2.htm": "/tech/res/9.html",
      "/b/": "/random/",
      "/b/res/3.html": "/random/res/3.html",
      "/tech/src/1.png": "/.media/a.png",
      "/.media/b.png": 404,
    });
    expect(losses.map(({ where }) => where)).toEqual([["/tech/res/2.html"]]);
  });
});
