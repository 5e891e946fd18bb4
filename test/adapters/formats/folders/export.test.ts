import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { filesIn } from "../../../core/import/copies.ts";
import { pictureFile } from "../../../sites/model.ts";
import {
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";

const bytes = (number) => pictureFile(number).bytes;

const exporting = (user) => ({
  run: async (...more) =>
    JSON.parse(
      await user.ok(
        "export",
        "chan/b",
        "--to",
        "folders",
        "--out",
        "out",
        "--json",
        ...more,
      ),
    ),
  list: () =>
    filesIn(join(user.home, "out")).filter(
      (path) => !path.startsWith(".bump/"),
    ),
  read: (path) => readFileSync(join(user.home, "out", path)),
});

test("threads become folders, namesakes are both kept, and a deleted post leaves", async () => {
  const user = newUser();
  const { run, list, read } = exporting(user);
  const emoji = "🎌".repeat(100);
  const posts = [
    post(1, "op", {
      subject: "Q/A: bridges?",
      files: [file("ClipboardImage.png", bytes(1))],
    }),
    post(2, "twin", {
      files: [file("clipboardimage.png", bytes(2)), file("late.png")],
    }),
  ];
  const long = post(3, "", {
    subject: emoji,
    files: [file(`${emoji}.png`, bytes(3))],
  });
  await inArchive(
    user.archive,
    seed("chan/b", [thread(posts), thread([long]), thread([post(4)])]),
  );
  expect((await run()).losses).toMatchObject([
    { what: "a file that is pending", where: ["2"] },
  ]);
  const folder = "chan/b/threads/Q_A_ bridges__1";
  expect(list().map((path) => path.replace(/(🎌){40,50}/gu, "…"))).toEqual([
    `${folder}/1.html`,
    `${folder}/1.json`,
    `${folder}/media/ClipboardImage.png`,
    `${folder}/media/clipboardimage_2.png`,
    "chan/b/threads/thread_4/4.html",
    "chan/b/threads/thread_4/4.json",
    "chan/b/threads/…_3/3.html",
    "chan/b/threads/…_3/3.json",
    "chan/b/threads/…_3/media/….png",
  ]);
  const twin = `${folder}/media/clipboardimage_2.png`;
  expect(read(twin).equals(bytes(2))).toBe(true);
  expect(statSync(join(user.home, "out", twin)).mtimeMs).toBe(posts[1].time);
  expect(String(read(`${folder}/1.html`))).toContain(
    'href="media/clipboardimage_2.png"',
  );
  expect(JSON.parse(read(`${folder}/1.json`)).posts[1].files).toMatchObject([
    { path: "media/clipboardimage_2.png" },
    { path: null },
  ]);

  await inArchive(user.archive, seed("chan/b", [thread([posts[0]])]));
  expect(await run()).toMatchObject({ files: 2, unchanged: 6, removed: 1 });
  expect(String(read(`${folder}/1.json`))).not.toContain("twin");
});

test("routes sort files, with Hydrus sidecars beside them", async () => {
  const user = newUser();
  const { run, list, read } = exporting(user);
  const tags = [
    ["blue_eyes", "general"],
    ["ann_b", "artist"],
    ["oc:pip", null],
    ["re:zero", null],
    ["-_-", "general"],
  ].map(([name, category]) => ({ name, category }));
  const opening = post(1, "two\nlines", {
    tags,
    rating: "safe",
    sources: ["https://example.org/1", "a book"],
    files: [file("a.png", bytes(1)), file("b.txt", Buffer.from("b"))],
  });
  await inArchive(user.archive, seed("chan/b", [thread([opening])]));
  await run(
    "--template",
    "{thread}",
    "--route",
    "type:png -> pictures/{rating}",
    "--sidecars",
    "hydrus",
  );
  expect(list()).toContain("1/media/b.txt");
  const sidecar = (suffix) => String(read(`pictures/safe/a.png${suffix}`));
  expect(sidecar(".txt").split("\n")).toEqual([
    ...["blue eyes", "creator:ann b", "character:pip", ":re:zero", ":-_-"],
    ...[
      "site:chan",
      "board:b",
      "thread:1",
      "post:1",
      "rating:safe",
      "filename:a",
      "",
    ],
  ]);
  expect(sidecar(".urls.txt")).toMatch(
    /^http:\/\/chan\/src\/\d+\/a.png\nhttps:\/\/example.org\/1\n$/,
  );
  expect(JSON.parse(sidecar(".notes.json"))).toEqual(["post: two\nlines"]);
  expect(sidecar(".time.txt")).toBe(`${opening.time / 1000}\n`);
  expect(String(read("1/1.html"))).toContain('href="../pictures/safe/a.png"');

  const before = list();
  for (const wrong of [
    ["--template", "{nope}"],
    ["--route", "no arrow"],
    ["--sidecars", "xmp"],
  ]) {
    const { status } = await user.bump(
      "export",
      "chan/b",
      "--to",
      "folders",
      "--out",
      "out",
      ...wrong,
    );
    expect([status, list()]).toEqual([2, before]);
  }
});

test("every field that the command lists is in the manual", async () => {
  const { fields, filters } = JSON.parse(
    await newUser().ok("fields", "--json"),
  );
  const manual = readFileSync(
    new URL("../../../../docs/reference/folders.md", import.meta.url),
    "utf8",
  );
  const shown = [
    ...fields.map(({ name }) => `\`${name}\``),
    ...filters.map(({ example }) => example),
  ];
  expect(shown.filter((text) => !manual.includes(text))).toEqual([]);
});
