import * as Effect from "effect/Effect";
import * as FastCheck from "effect/FastCheck";
import { expect, test } from "vitest";
import { claimFile } from "../../../../adapters/formats/folders/claims.ts";
import { readLayout } from "../../../../adapters/formats/folders/layout.ts";
import { render } from "../../../../adapters/formats/folders/render.ts";
import { parseTemplate } from "../../../../adapters/formats/folders/template.ts";
import { mergeThread } from "../../../../core/mirror/merge-thread.ts";
import { epoch, file, post, thread } from "../../../support/archive.ts";

const subjectOf = (more = {}, name = "cat.final.PNG") => {
  const tags = [
    ["blue sky", null],
    ["artist:ann", null],
    ["bob", "artist"],
  ].map(([name, category]) => ({ name, category }));
  const served = thread([
    post(76, "Hello,\n big world", { tags, files: [file(name)], ...more }),
  ]);
  const held = mergeThread(
    { site: "chan", board: "b", id: "76", time: epoch },
    undefined,
    served,
    epoch,
  );
  const [opening] = held.posts;
  Object.assign(opening.files[0], {
    state: "stored",
    mime: "image/png",
    sha256: "ab".repeat(32),
  });
  return { thread: held, post: opening, file: opening.files[0] };
};

test.each([
  ["{subject|text}_{thread}", "Hello, big world_76"],
  ["{subject|trip|'none'}", "none"],
  ["{thread:pad(5)}-{index:pad(2)}", "00076-01"],
  ["{text:max(7):upper}", "HELLO,"],
  ['{tags:first(2):join("+")}', "blue sky+artist_ann"],
  ["{artists}", "ann, bob"],
  [
    '{date:format("YYYY/MM/DD HH.mm.ss")}/{date}',
    "2020/01/01 01.16.00/2020-01-01",
  ],
  ["{date:format(X)}", "1577841360"],
  ['{text:replace(" ", "-"):lower}', "hello,-big-world"],
  ["{if spoiler}hidden/{else}shown/{end}{stem}.{ext}", "shown/cat.final.png"],
  ['{if tags="Blue Sky"}{if not type=video}yes{end}{end}', "yes"],
  ["{subject}/{{{sha256:max(4)}}}", "{abab}"],
  ["{board}\\{filename}", "b/cat.final.PNG"],
])("%s gives %s", (template, path) => {
  expect(render(parseTemplate(template), subjectOf()).join("/")).toBe(path);
});

test("a site's slash makes no folder", () => {
  const names = (template) =>
    render(parseTemplate(template), subjectOf({ subject: "../b/ - x" }));
  expect(names("{subject}")).toEqual([".._b_ - x"]);
  expect(names('{subject:replace("/", "")}')).toEqual(["..b - x"]);
});

test.each([
  ["{subjcet}", 'Did you mean "subject"'],
  ["{constructor}", "no field"],
  ["{text:mxa(3)}", 'Did you mean "max"'],
  ["{text:max}", "{text:max(40)}"],
  ["{thread:pad(x)}", "{thread:pad(8)}"],
  ["{text:format(YYYY)}", "needs a date"],
  ["{text", "no partner"],
  ["{}", "field is missing"],
  ["{if sticky}x", "no {end}"],
  ["{else}", "no {if}"],
  ["{text board}", "too much"],
  ["../{thread}", "within the --out folder"],
  ["/{thread}", "within the --out folder"],
])("%s is refused", (template, cause) => {
  expect(() => parseTemplate(template)).toThrow(cause);
});

test.each([
  ["{board}/{thread}", [], "b/76", "b/76/media/cat.final.PNG"],
  ["{board}/{thread}/{post}.{ext}", [], "b/76", "b/76/76.png"],
  ["{thread}/{type}", [], "76", "76/image/cat.final.PNG"],
  [
    "all/{sha256:max(4)}.{ext}",
    ["type:webm -> clips", "hello -> hi/{board}", "world -> late"],
    "chan/b/threads/Hello, big world_76",
    "hi/b/abab.png",
  ],
  ["{thread}", ["hello -> {post}.{ext}"], "76", "76.png"],
])("%s with the routes %j", (template, routes, folder, path) => {
  const layout = Effect.runSync(readLayout(template, routes));
  const subject = subjectOf();
  expect([
    layout.threadFolder(subject).join("/"),
    layout.file(subject).join("/"),
  ]).toEqual([folder, path]);
});

test("any names are safe on every system, and never collide", async () => {
  const pieces = [
    "a",
    "A",
    "é",
    "e\u0301",
    ".",
    "..",
    " ",
    "/",
    "\\",
    "CON",
    "nul.txt",
    ".png",
    ".txt",
    ".bump",
    ":",
    "\0",
    "\n",
    "\ud83d",
    "\u202e",
    "🎌".repeat(100),
    "_1",
  ];
  const text = FastCheck.array(FastCheck.constantFrom(...pieces), {
    maxLength: 3,
  }).map((all) => all.join(""));
  const paths = FastCheck.array(
    FastCheck.array(text, { minLength: 1, maxLength: 2 }),
    { maxLength: 40, size: "max" },
  );
  const property = FastCheck.asyncProperty(paths, async (wanted) => {
    const register = new Map();
    const given = [];
    for (const names of wanted) {
      const path = await claimFile(register, names, "1", [".txt"]);
      given.push(path, `${path}.txt`);
    }
    const folded = given.map((path) => path.normalize("NFD").toLowerCase());
    expect(new Set(folded).size).toBe(given.length);
    expect(
      folded.filter((one) => folded.some((path) => path.startsWith(`${one}/`))),
    ).toEqual([]);
    const unsafe =
      /^$|^[. ]|[. ]$|[<>:"\\|?*\p{Cc}\p{Cs}\u202e]|^(con|nul)(\.|$)/iu;
    const names = given.flatMap((path) => path.split("/"));
    expect(
      names.filter(
        (name) => unsafe.test(name) || Buffer.byteLength(name) > 255,
      ),
    ).toEqual([]);
  });
  await FastCheck.assert(property, { seed: 7, numRuns: 200 });
});
