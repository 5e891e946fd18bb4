import { readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import { expect, test } from "vitest";
import { picture } from "../../cli/demo/picture.ts";
import {
  exportTo,
  quote,
  userWithBoard,
} from "../adapters/kit/imageboard/exported.ts";
import { file, inArchive, post, seed, thread } from "../support/archive.ts";
import { jsonLines, newUser } from "../support/command.ts";

const site = "old.example";

test("a site's records and folders are those of its boards", async () => {
  const user = await userWithBoard();
  const [b, other] = [
    await user.records(`${site}/b`),
    await user.records(`${site}/other`),
  ];
  expect(await user.records(`http://${site}/`)).toEqual([...b, ...other]);
  const fewer = ["export", site, "--to", "jsonl", "--leave-out", "b"];
  expect(jsonLines(await user.ok(...fewer))).toEqual(other);

  const flat = ["--template", "{thread}/{filename}"];
  await inArchive(user.archive, seed(`${site}/twin`, [thread([post(6)])]));
  const { paths, lost } = await exportTo(user, site, "folders", ...flat);
  expect(paths.filter((path) => /^6\/.*json$/.test(path))).toHaveLength(2);
  expect(lost["a file that is pending"]).toEqual(["b/4"]);
});

test("a site's pages have a home, and every link among them leads somewhere", async () => {
  const user = await userWithBoard();
  const odd = [thread([post(1, "", { body: [quote(5, { board: "b" })] })])];
  await inArchive(user.archive, seed(`${site}/assets`, odd));
  const linksOf = ({ paths, read }) =>
    paths
      .filter((path) => path.endsWith(".html"))
      .flatMap((page) =>
        [
          ...String(read(page)).matchAll(/(?:href|src)="(?!http:)([^"#?]+)/g),
        ].map(([, to]) => [page, normalize(join(dirname(page), to))]),
      );
  const whole = await exportTo(user, site, "html");
  const links = linksOf(whole);
  expect(links.filter(([, to]) => !whole.paths.includes(to))).toEqual([]);
  const far = "other/threads/0/00/6/index.html";
  expect(links).toContainEqual(["b/threads/0/00/5/index.html", far]);
  expect(links).toContainEqual([far, "index.html"]);
  expect(links).toContainEqual(["index.html", "other/index.html"]);
  expect(String(whole.read("index.html"))).toMatch(
    /Bob&#39;s &lt;board&gt;.*<b>2<\/b> threads.*<b>6<\/b> posts/s,
  );
  for (const flags of [
    ["--leave-out", "other"],
    ["--where", "second"],
  ]) {
    const part = await exportTo(user, site, "html", ...flags);
    expect(part.paths).not.toContain(far);
    expect(linksOf(part).filter(([, to]) => !part.paths.includes(to))).toEqual(
      [],
    );
  }
});

test("a site's read API keeps quotes between its boards, under their new names", async () => {
  const user = await userWithBoard();
  const flags = ["--rename", "other=far", "--offset", "far=10"];
  const tree = await exportTo(user, site, "jschan", ...flags);
  expect(tree.json("boards.json").boards).toMatchObject([
    { _id: "b", sequence_value: 8 },
    { _id: "far", sequence_value: 18 },
  ]);
  const farQuote = ({ json }) => json("b/thread/5.json").replies[0].message;
  expect(farQuote(tree)).toContain('href="/far/thread/16.html#17"');
  expect(tree.paths).toContain("far/thread/16.json");
  const alone = await exportTo(user, site, "jschan", "--leave-out", "other");
  expect(farQuote(alone)).not.toContain("other/thread");
});

test("a site's pack is one backup, with increments, that an import takes back", async () => {
  const user = await userWithBoard();
  const pack = async (name, ...flags) => {
    const out = join(user.home, name);
    await user.ok("export", site, "--to", "pack", "--out", out, ...flags);
    return out;
  };
  const whole = await pack("whole.tar");
  // The same thread on another board is news all the same.
  const twin = [thread([post(6, "far"), post(7, "away")])];
  const files = [file("new.png", picture(9))];
  await inArchive(user.archive, seed(`${site}/Twin`, twin));
  await inArchive(
    user.archive,
    seed(`${site}/other`, [thread([post(9, "", { files })])]),
  );
  const increment = await pack("more.tar", "--since", whole);
  expect(String(readFileSync(increment))).not.toContain("Be kind");

  const other = newUser();
  const { boards } = JSON.parse(
    await other.ok("import", increment, whole, "--json"),
  );
  expect(boards.map((one) => `${one.board} ${one.newThreads}`)).toEqual(
    ["Twin 1", "b 0", "other 1", "b 2", "other 1"].map(
      (one) => `${site}/${one}`,
    ),
  );
  expect(await other.records(site)).toEqual(await user.records(site));
  await other.ok("verify", "--bytes");

  expect(await other.bump("import", whole, "--board", "x")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("it holds 2 boards"),
  });
  await other.ok("purge", `${site}/b`, "--yes");
  expect(await other.bump("import", whole)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^old.example\/other: [^\n]*\n$/),
    stderr: expect.stringContaining("old.example/b was purged"),
  });
});

test("what cannot be done with a site is said", async () => {
  const user = await userWithBoard();
  await inArchive(user.archive, seed(`${site}/B`, [thread([post(1)])]));
  for (const [flags, message] of [
    [["car"], /one board at a time.*old.example\/b, old.example\/other/],
    [["html", "--rename", "b=c"], /--rename does not apply/],
    [["jschan", "--board", "c"], /use --rename old=new/],
    [["jschan"], /Two boards would be \/b\/.*--rename/],
    [["jschan", "--rename", "B=../c"], /--rename: .* "c" would do/],
    [["jschan", "--leave-out", "B", "--offset", "x=1"], /as "b=1000"/],
  ]) {
    const args = ["export", site, "--out", `out-${flags[0]}`, "--to", ...flags];
    expect(await user.bump(...args)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  }
});
