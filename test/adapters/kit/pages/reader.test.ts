import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { adaptersWith } from "../../../../adapters/index.ts";
import { locatePage } from "../../../../adapters/kit/pages/links.ts";
import { importerContract } from "../../../../core/contract/index.ts";
import { decodeText } from "../../../../core/net/charset.ts";
import { secret, traces } from "../../../core/takedown/traces.ts";
import { openFixture } from "../../../sites/fixture.ts";
import { pictureFile } from "../../../sites/model.ts";
import { threadHtml, wakaba } from "../../../sites/wakaba.ts";
import { newUser } from "../../../support/command.ts";
import { lacking } from "../../../support/gaps.ts";
import { answering, htmlPage, mirrored } from "../../../support/mirror.ts";
import { serve } from "../../../support/server.ts";

describe("the importer contract", () => {
  const adapter = adaptersWith().engines.find(({ name }) => name === "wakaba");
  for (const { name, run } of importerContract(adapter, () =>
    openFixture(wakaba),
  )) {
    const idle = name === "names the board, if it lists any";
    test(name, async () =>
      expect(await run()).toBe(idle ? "skipped" : "passed"),
    );
  }
});

const long = "1\n2\n3\n4\n5\n6";

/** Thread 1 has the replies 2 to 5, and `more` threads follow. */
const board = async (more = 0) => {
  const made = await mirrored(wakaba);
  const { site } = made;
  site.post("b", { text: long, files: [pictureFile(1)] });
  for (const text of ["two", "three", "four", long])
    site.post("b", { thread: 1, text });
  for (let n = 0; n < more; n++) site.post("b", { text: `Thread ${n}` });
  /** Serves thread 1's page changed, under a new time. */
  const rewrite = (change: (html: string) => string) => {
    site.touch("b", 1);
    const html = change(threadHtml(site, site.board("b"), 1));
    site.intercept = answering((path) => path === "/b/res/1.html", 200, html);
  };
  return { ...made, rewrite };
};

test("index pages are the bump map, and what they cut or omit changes nothing", async () => {
  const { site, mirror, records } = await board(6);
  await mirror();
  expect((await mirror()).paths).toEqual(["/b/wakaba.html", "/b/1.html"]);
  site.sage("b", { thread: 1, text: ">>2" });
  expect((await mirror()).paths).toEqual([
    "/b/wakaba.html",
    "/b/1.html",
    "/b/res/1.html",
  ]);
  const all = await records();
  expect(all[0]).toMatchObject({
    text: long,
    time: "2020-01-01T00:00:00.000Z",
  });
  expect(
    all.filter((post) => post.state === "present" && !post.revisions.length),
  ).toHaveLength(12);

  // Off the index, one is still served and one is not.
  site.archive("b", 7);
  site.deleteThread("b", 8);
  await mirror();
  const states = (await records()).filter(({ id }) => ["7", "8"].includes(id));
  expect(states.map(({ threadState }) => threadState)).toEqual([
    "archived",
    "deleted",
  ]);
});

test("a purge takes the slug of a thread's address with it", async () => {
  const slug = secret("slug");
  const { site, user, mirror } = await mirrored({
    ...wakaba,
    read: (served, path) => wakaba.read(served, path.replace(`-${slug}`, "")),
  });
  site.post("b", { text: "One" });
  const index = await (await fetch(`${site.url}b/wakaba.html`)).text();
  const slugged = index.replaceAll("res/1.html", `res/1-${slug}.html`);
  site.intercept = answering((path) => path === "/b/wakaba.html", 200, slugged);
  expect((await mirror()).paths).toContain(`/b/res/1-${slug}.html`);
  expect(traces(user.archive, slug)).not.toEqual([]);
  await user.ok("purge", `${site.url}b/res/1.html`, "--yes");
  expect(traces(user.archive, slug)).toEqual([]);
});

test("a thread stays one if all its words change before its zone is known", async () => {
  const { site, mirror, records } = await mirrored(wakaba);
  site.post("b", { text: "before" });
  await mirror();
  expect(await records()).toMatchObject([{ timeZoneAssumed: true }]);
  site.edit("b", 1, { text: "after" });
  site.post("b", { thread: 1, files: [pictureFile(1)] });
  await mirror();
  expect(await records()).toMatchObject([
    {
      text: "after",
      time: "2020-01-01T00:00:00.000Z",
      revisions: [{ text: "before" }],
    },
    { id: "2" },
  ]);
});

test("a broken index page leaves the pass unfinished, and the others read", async () => {
  const { site, mirror, records } = await board(6);
  site.intercept = answering(
    (path) => path === "/b/1.html",
    200,
    htmlPage("Oops"),
  );
  const first = await mirror();
  expect([first.status, lacking(first)]).toEqual([3, { pages: 1 }]);
  expect(await records()).toHaveLength(5);
  site.intercept = undefined;
  const second = await mirror();
  expect([second.status, lacking(second)]).toEqual([0, {}]);
  expect(await records()).toHaveLength(11);
});

test.each([
  ["cut off", (html) => html.slice(0, html.indexOf("four") + 2)],
  [
    "in part of another form",
    (html) => html.replace('name="delete" value="3"', ""),
  ],
])("a page that is %s is a gap, and no deletion or edit", async (_, change) => {
  const { mirror, records, rewrite } = await board();
  await mirror();
  const before = await records();
  rewrite(change);
  expect(lacking(await mirror("--force"))).not.toEqual({});
  expect(await records()).toEqual(before);
});

test("tags that are left open lose no post and no word", async () => {
  const { site, mirror, each, rewrite } = await board();
  for (let n = 6; n <= 200; n++)
    site.post("b", { thread: 1, text: `Reply ${n}` });
  rewrite((html) => html.replace(/<\/(?:blockquote|td|tr|table|label)>/g, ""));
  expect(lacking(await mirror())).toEqual({});
  expect(await each("text")).toEqual(
    Object.fromEntries(
      site.thread("b", 1).posts.map(({ no, text }) => [no, text]),
    ),
  );
});

test("a fork is refused with what was looked for, until sites.json describes it", async () => {
  const post = (no, text) =>
    `<article><b>Ann</b> 2021-03-04 17:0${no} <i>#${no}</i><p>${text}</p></article>`;
  const pages = {
    "/b/": `<main><hr>${post(1, "One")}<a href="t/1">Open</a></main></html>`,
    "/b/t/1": `<main>${post(1, "One")}${post(2, "&gt;&gt;1")}</main></html>`,
  };
  const site = await serve(({ url }, response) =>
    response.writeHead(pages[url] ? 200 : 404).end(pages[url]),
  );
  const user = newUser();
  const mirror = () => user.bump("mirror", `${site.url}b/`, "--rate=0");
  expect(await mirror()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/looked for .*form#delform.*"pageLayout"/s),
  });
  const describe = (more) => {
    const pageLayout = {
      signature: ["main"],
      number: "i",
      name: "b",
      text: "p",
      ...more,
    };
    user.configure({
      sites: { s: { url: site.url, engine: "wakaba", pageLayout } },
    });
  };
  describe({ name: "b[" });
  expect((await mirror()).stderr).toContain('"b[" is no CSS selector');
  describe({});
  expect(await mirror()).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("UTC is assumed"),
  });
  expect(await user.records("s/b")).toMatchObject([
    { name: "Ann", text: "One", time: "2021-03-04T17:01:00.000Z" },
    { quotes: ["1"] },
  ]);
});

test("a script's paged thread is read whole, at a site's root, until the script disowns it", async () => {
  const post = (no) =>
    `<div class="${no === 1 ? "threadpost" : "reply"}"><input type=checkbox name=${no} value=delete> [21/03/04(四)17:05] <a href="bbs.php?res=1#q${no}">No.${no}</a><div class=quote>Post ${no}</div></div>`;
  const page = (numbers, pager = "") =>
    `<form action="pixmicat.php">${numbers.map(post).join("")}</form><div id=page_switch>${pager}</div></html>`;
  const link = (number) =>
    `<a href="bbs.php?res=1&amp;page_num=${number}">${number}</a>`;
  let pages: object = {
    "/index.htm": page([1]),
    "/bbs.php?res=1": page([1, 4], link(0)),
    "/bbs.php?res=1&page_num=0": page([1, 2, 3], link(1)),
    "/bbs.php?res=1&page_num=1": page([1, 4], link(0)),
  };
  const site = await serve(({ url }, response) =>
    response.writeHead(pages[url] ? 200 : 404).end(pages[url]),
  );
  const user = newUser();
  const mirror = async () => {
    await user.ok("mirror", site.url, "--rate=0");
    return user.records(`${site.host}/_`);
  };
  expect((await mirror()).map(({ text }) => text)).toEqual(
    [1, 2, 3, 4].map((no) => `Post ${no}`),
  );
  pages = {
    "/index.htm": page([]),
    "/bbs.php?res=1": "<p>欲回應之文章並不存在！",
  };
  expect((await mirror())[0].threadState).toBe("gone");
});

test("a page that a browser saved is imported under its own address, and reaches no file beside it", async () => {
  const { site, user } = await board();
  const html = threadHtml(site, site.board("b"), 1).replaceAll(
    'href="/',
    'href="https://example.org/',
  );
  mkdirSync(join(user.home, "saved", "A board_files"), { recursive: true });
  writeFileSync(join(user.home, "saved", "own.png"), pictureFile(1).bytes);
  writeFileSync(
    join(user.home, "saved", "A board.html"),
    html.replace(/b\/src\/\d+/g, "saved/own"),
  );
  await user.ok("import", "saved/A board.html");
  const records = await user.records("example.org/b");
  expect(records).toHaveLength(5);
  expect(records[0]).toMatchObject({
    text: long,
    files: [{ state: "missing" }],
  });
  expect(await user.ok("import", "saved")).toContain(
    "example.org/b: read 1 thread",
  );
});

test.each([
  ["/b/imgboard.php?res=5", "/", "b", "5"],
  ["/x/b/kareha.pl/1500000000/l50", "/x/", "b", "1500000000"],
  ["/b/res/5+50.html", "/", "b", "5"],
  ["/res/5.htm", "/", "_", "5"],
  ["/wakaba.html", "/", "_", undefined],
  ["/b", "/", "b", undefined],
  ["/", "/", undefined, undefined],
])("%s is located", (path, root, board, thread) => {
  const [at] = locatePage(new URL(path, "http://a"));
  expect([at.root, at.board, at.thread]).toEqual([
    `http://a${root}`,
    board,
    thread,
  ]);
});

test.each([
  [
    "text/html",
    "<META content='text/html; charset=Shift_JIS'>",
    "8c668ea694c28740",
    "掲示板①",
  ],
  ["", "<meta charset=big5>", "a4a4a4e5", "中文"],
  ["text/html; charset=windows-1251", "<meta charset=utf-8>", "c4e0", "Да"],
  ["text/html; charset=utf-8", "<meta charset=windows-1251>", "c4e0", "Да"],
  ["text/html", "<p>", "636166e9", "café"],
  ["text/html; charset=latin1", '["', "c3a9", "é"],
])("a reply of %j that begins %s is decoded", (type, start, hex, text) => {
  const bytes = Buffer.concat([Buffer.from(start), Buffer.from(hex, "hex")]);
  expect(decodeText(bytes, type)).toBe(start + text);
});
