import {
  chmodSync,
  lstatSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkSitesFile } from "../../core/config/check.ts";
import { decodeText } from "../../core/config/text-file.ts";
import { encodeLike } from "../../daemon/sites-file/rewrite.ts";
import {
  addWatch,
  configIn,
  removeWatch,
} from "../../daemon/sites-file/watches.ts";
import { watchedIn, watchName } from "../../daemon/watched.ts";
import { newUser } from "../support/command.ts";
import { seeded } from "../support/random.ts";
import { siteWith, statusOf } from "./running.ts";

const site = { name: "s", engine: "vichan", addresses: ["http://s.example/"] };
const watched = (text: string) => watchedIn(configIn(text)).map(watchName);
const withSite = (entry) =>
  JSON.stringify({ sites: { s: { url: site.addresses[0], ...entry } } });

const handWritten = `// My boards
{
\t"sites": {
\t\t"s": {
\t\t\t"url": "http://s.example/",   "engine": "vichan", // café
\t\t\t"boards": {
\t\t\t\t/* old */ "a": {"media":false} // text only
\t\t\t\t// more to come
\t\t\t}
\t\t}
\t}
}
`;

test.each(["\n", "\r\n"])(
  "comments and layout stay, with %j line ends",
  (eol) => {
    const before = handWritten.replaceAll("\n", eol);
    const after = addWatch(before, { site, board: "b" }, { every: "10m" });
    expect(after).toBe(
      before
        .replace("false} //", "false}, //")
        .replace(
          "come",
          `come${eol}\t\t\t\t"b": { "watch": true, "every": "10m" }`,
        ),
    );
    expect(removeWatch(after, { site: "s", board: "b" })).toBe(before);
  },
);

test("a host's settings go on the site, and a board's on the board", () => {
  const text = addWatch("", { site, board: "b" }, { rate: 1, media: false });
  expect(text).toBe(`{
  "sites": {
    "s": {
      "url": "http://s.example/",
      "engine": "vichan",
      "boards": {
        "b": { "watch": true, "media": false }
      },
      "rate": 1
    }
  }
}
`);
});

test.each([
  [{ boards: ["a"] }, []],
  [{ boards: ["a", "b"], watch: true }, ["s/a", "s/b"]],
  [{ watch: true }, ["s"]],
  [{ watch: "all", boards: { a: { watch: false }, b: {} } }, ["s", "s/b"]],
  [
    {
      watch: true,
      boards: { i: { watchSearches: ["x"], watchThreads: ["1"] } },
    },
    ["s/i thread 1", 's/i search "x"'],
  ],
])("%j watches %j", (entry, names) => {
  expect(watched(withSite(entry))).toEqual(names);
});

test("no edit changes what else is watched, or loses a comment", () => {
  const starts = [
    "",
    "// nothing yet",
    "{ /* empty */ }",
    '{"sites":{\n// none\n},}',
    handWritten,
    withSite({ watch: true }),
    withSite({ watch: true, boards: ["a", "b", "a"] }),
    '{"defaults":{"watch":true},"sites":{"s":{"url":"http://s.example/","boards":[\n"a", // one\n"c",\n]}}}',
  ];
  const boards = ["a", "b", "c"];
  const covered = (text: string) => {
    const names = watched(text);
    const own = configIn(text).data.sites?.s?.boards ?? {};
    const listed = boards.filter((id) => names.includes("s") && !own[id]);
    return new Set([...names, ...listed.map((id) => `s/${id}`)]);
  };
  const comments = (text: string) => text.match(/\/\/ .*|\/\*.*?\*\//g) ?? [];
  for (let seed = 0; seed < 160; seed++) {
    const random = seeded(seed);
    let text = starts[seed % starts.length];
    for (let step = 0; step < 8; step++) {
      const board = random.pick(boards);
      const part = random.pick([{}, {}, { search: "x" }, { thread: "1" }]);
      const watch = { site: "s", board, ...part };
      const [name, whole] = [watchName(watch), `s/${board}`];
      const before = covered(text);
      const removing = before.has(name) && random.chance(0.7);
      const next = removing
        ? removeWatch(text, watch)
        : addWatch(text, { ...watch, site }, {});
      checkSitesFile("sites.json", next);
      const after = covered(next);
      const others = (names) =>
        [...names]
          .filter(
            (one) => one !== name && !(name === whole && one.startsWith(whole)),
          )
          .sort();
      const implied = !removing && after.has(whole);
      expect(after.has(name) || implied, next).toBe(!removing);
      expect(others(after), `${text}\n${next}`).toEqual(others(before));
      expect(comments(next)).toEqual(comments(text));
      text = next;
    }
  }
});

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(text, "utf16le").swap16()],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
])("a file in %s stays in it", (_, encode) => {
  const bytes = encode(handWritten);
  expect(encodeLike(bytes, decodeText(bytes))).toEqual(bytes);
  const after = addWatch(handWritten, { site, board: "日😀" }, {});
  expect(watched(decodeText(encodeLike(bytes, after)))).toEqual(["s/日😀"]);
});

test("watch makes the file, and unwatch needs no site", async () => {
  const user = newUser();
  const live = await siteWith("a", "b", "c");
  const config = ["--config", join(user.home, "sites.json")];
  await user.ok("watch", live.boardUrl("a"), "--every", "10m", ...config);
  await Promise.all(["b", "c"].map((id) => user.ok("watch", live.url, id)));
  expect(await user.ok("watch", live.boardUrl("a"))).toContain("Already");
  await live.close();
  const names = async () =>
    (await statusOf(user)).boards.map(({ board }) => board).sort();
  expect(await names()).toEqual(["a", "b", "c"]);
  await user.ok("unwatch", `${live.url}a/catalog.html`, `${live.host}/b`);
  expect(await names()).toEqual(["c"]);
  const again = await user.bump("unwatch", live.boardUrl("a"));
  expect(again.stderr).toContain("has no watch of");
  expect(again.status).toBe(1);
  await user.ok("unwatch", live.url);
  expect(await names()).toEqual([]);
});

test("a linked, private file stays linked and private", async () => {
  const user = newUser();
  const [link, real] = ["sites.json", "real.json"].map((name) =>
    join(user.home, name),
  );
  const { url } = await siteWith("b");
  writeFileSync(real, withSite({ engine: "vichan", url }));
  chmodSync(real, 0o600);
  symlinkSync(real, link);
  await user.ok("watch", "s/b");
  expect(watched(readFileSync(real, "utf8"))).toEqual(["s/b"]);
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
  expect(statSync(real).mode & 0o777).toBe(0o600);
});

test.each([
  [withSite({ engine: "vichan" }), ["--where", "(unclosed"]],
  [withSite({ engine: "vichan" }), ["--every", "0"]],
  [withSite({ engine: "vichan" }), ["--every", "often"]],
  [withSite({ engine: "vichan" }), ["--engine", "none"]],
  ['{ "sites": ', []],
])("%s is left alone by watch %j", async (text, args) => {
  const user = newUser();
  const file = join(user.home, "sites.json");
  writeFileSync(file, text);
  expect((await user.bump("watch", "s/b", ...args)).status).toBe(2);
  expect(readFileSync(file, "utf8")).toBe(text);
});
