import { cpSync, existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { newUser } from "../../../support/command.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";
import { serve } from "../../../support/server.ts";

const jsonAt = (path: string) =>
  existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};

/** As a plain web server would, with no charset in its headers. */
const serveCapture = async (name: string, hasJson: boolean) => {
  const queries = jsonAt(captures("pages", name, "urls.json"));
  const site = await serve(({ url, headers }, response) => {
    const below = queries[url] ?? url.replace(/\/$/, "/index.html");
    const path = captures("pages", name, "site", below);
    const isServed =
      existsSync(path) &&
      statSync(path).isFile() &&
      (hasJson || !path.endsWith(".json"));
    if (!isServed) return response.writeHead(404).end();
    if (headers["if-none-match"]) return response.writeHead(304).end();
    const bytes = readFileSync(path, "latin1");
    response
      .writeHead(200, { etag: '"1"' })
      .end(bytes.replace(/127\.0\.0\.1:\d+/g, site.host), "latin1");
  });
  return site;
};

/** The truth has text as it was typed, and the engines take these marks for styles. */
const unstyled = (text: string) =>
  text.replace(/\*+|'{2,}|\[\/?(?:spoiler|b|i|s)\]|<\/?spoiler>/g, "");

const comparable = (name: string) => (post) => {
  const id = (number) =>
    name !== "kareha"
      ? `${number}`
      : `${post.thread}-${number}`.replace(/-1$/, "");
  const quoted = [...post.text.matchAll(/>>(\d+)/g)].map(([, to]) => id(to));
  return {
    id: id(post.number),
    thread: `${post.thread}`,
    // Some engines store no name where they show this one.
    name:
      post.name ??
      (/kusabax|tinyib/.test(name) && !post.trip ? "Anonymous" : null),
    trip: post.trip?.replace(/^[◆#]/, "!").replace("★", "!!") ?? null,
    email: post.email,
    subject: post.subject,
    // Kokonotsuba has its own words for a post with none.
    text:
      unstyled(post.text) || (name === "kokonotsuba" ? "ｷﾀ━━━(ﾟ∀ﾟ)━━━!!" : ""),
    quotes: quoted,
    files: post.files.flatMap((file) =>
      file.deleted
        ? []
        : {
            sha256: file.sha256,
            name: file.name ?? file.path.split("/").at(-1),
            // TinyIB blurs the thumbnail, and marks it nowhere.
            spoiler: file.spoiler && name !== "tinyib",
          },
    ),
  };
};

const expectTruth = (name: string, records, precision: number) => {
  const { posts } = jsonAt(captures("pages", name, "truth.json"));
  const expected = posts.map(comparable(name));
  const byId = new Map(records.map((record) => [record.id, record]));
  // Engines differ on a quote of a post that is not there.
  const exists = (id: string) => byId.has(id);
  expect(records).toHaveLength(expected.length);
  for (const [at, post] of expected.entries()) {
    const record = byId.get(post.id);
    expect({
      ...record,
      text: unstyled(record.text),
      quotes: record.quotes.filter(exists),
      files: record.files.filter(({ state }) => state === "stored"),
    }).toMatchObject({ ...post, quotes: post.quotes.filter(exists) });
    const early = Date.parse(posts[at].time) - Date.parse(record.time);
    expect(early, `${post.id} at ${record.time}`).toBeGreaterThanOrEqual(0);
    expect(early, `${post.id} at ${record.time}`).toBeLessThan(precision);
    expect(record.timeZoneAssumed).toBeUndefined();
  }
};

const [second, minute] = [1000, 60_000];

describe.skipIf(lacksCaptures()).each([
  ["vichan-html", "vichan", "g/", second, 2],
  ["tinyboard", "vichan", "b/res/4.html", second, 2],
  ["lainchan", "vichan", "lam/", second, 1],
  // TinyIB's and Kokonotsuba's pages can be a second before their databases.
  ["tinyib", "tinyib", "b/", 2 * second, 2],
  ["kusabax", "kusabax", "b/", minute, 2],
  ["wakaba", "wakaba", "wakaba/wakaba.html", minute, 2],
  ["kareha", "kareha", "kareha/kareha.pl/1797729264/", minute, 2],
  ["futaba", "futaba", "b/futaba.php?res=2", minute, 2],
  ["futallaby", "futallaby", "b/", minute, 2],
  ["pixmicat", "pixmicat", "b/", minute, 2],
  ["kokonotsuba", "kokonotsuba", "b/", 2 * second, 1],
])("%s", (name, engine, pasted, precision, indexPages) => {
  const board = pasted.split("/")[0];

  test("is mirrored with no setting, and then costs a request for each index page", async () => {
    const site = await serveCapture(name, false);
    const user = newUser();
    const mirror = async (path: string) =>
      JSON.parse(await user.ok("mirror", site.url + path, "--rate=0", "--json"))
        .boards[0];
    expect((await mirror(pasted)).engine).toBe(engine);
    const { lacks } = await mirror(`${board}/`);
    expect(lacks).toMatchObject({ threads: 0, posts: 0, pages: 0 });
    expectTruth(name, await user.records(`${site.host}/${board}`), precision);

    site.requests.length = 0;
    await mirror(`${board}/`);
    expect(
      site.requests.map(({ headers }) => headers["if-none-match"]),
    ).toEqual(Array(indexPages).fill('"1"'));
  });

  test("is imported from its saved pages", async () => {
    const user = newUser();
    cpSync(captures("pages", name, "site"), join(user.home, "example.org"), {
      recursive: true,
      filter: (path) => !path.endsWith(".json"),
    });
    const { boards } = JSON.parse(
      await user.ok("import", "example.org", "--json"),
    );
    expect(boards).toHaveLength(1);
    expect(JSON.stringify(boards[0].losses)).not.toContain("thread");
    expectTruth(name, await user.records(`example.org/${board}`), precision);
  });
});

test.skipIf(lacksCaptures())(
  "TinyIB is read by its JSON where that is on",
  async () => {
    const site = await serveCapture("tinyib", true);
    const user = newUser();
    await user.ok("mirror", `${site.url}b/`, "--rate=0");
    expectTruth("tinyib", await user.records(`${site.host}/b`), 1);
    site.requests.length = 0;
    await user.ok("mirror", `${site.url}b/`, "--rate=0");
    expect(site.requests.map(({ path }) => path)).toEqual(["/b/catalog.json"]);
  },
);
