import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { expect, test } from "vitest";
import { failure } from "../../../core/base/error.ts";
import { Reporter } from "../../../core/base/reporter.ts";
import { writeFolder } from "../../../core/export/folder.ts";
import { openSpill } from "../../../core/export/spill.ts";
import { inArchive } from "../../support/archive.ts";
import { blobBytes, storeBytes } from "../../support/blobs.ts";
import { scratch } from "../../support/scratch.ts";
import { filesIn, sha256 } from "../import/copies.ts";

const texts = (files) =>
  Stream.fromIterable(
    Object.entries(files).map(([path, text]) => ({ path, text })),
  );

const setUp = () => {
  const home = scratch();
  const [archive, out] = [join(home, "archive"), join(home, "out")];
  const warnings: string[] = [];
  const reporter = {
    notice: (_, text) => warnings.push(text),
    progress: () => {},
  };
  const run = (effect) =>
    inArchive(archive, Effect.provideService(effect, Reporter, reporter));
  return {
    home,
    out,
    warnings,
    run,
    write: (files, owner = "a") => run(writeFolder(texts(files), out, owner)),
    held: () =>
      Object.fromEntries(
        filesIn(out)
          .filter((path) => !path.startsWith(".bump/"))
          .map((path) => [
            path.replace(/~\w+/, "~"),
            readFileSync(join(out, path), "utf8"),
          ]),
      ),
  };
};

test("a second run writes only the changes, and removes what is gone", async () => {
  const { out, write, held, warnings } = setUp();
  await write({ same: "1", "d/changed": "2", "e/f/gone": "3" });
  const { ino } = statSync(join(out, "same"));
  const next = { same: "1", "d/changed": "two", added: "4" };
  expect(await write(next)).toEqual({
    files: 2,
    bytes: 4,
    unchanged: 1,
    removed: 1,
  });
  expect(held()).toEqual(next);
  expect([
    statSync(join(out, "same")).ino,
    existsSync(join(out, "e")),
    warnings,
  ]).toEqual([ino, false, []]);
  utimesSync(join(out, "same"), 1, 1);
  expect(await write(next)).toMatchObject({ files: 0, unchanged: 3 });
});

test("the user's files are neither replaced nor removed", async () => {
  const { out, write, held, warnings } = setUp();
  await write({ "edited.txt": "1", "dropped.txt": "2" });
  const own = {
    "edited.txt": "mine",
    "dropped.txt": "mine",
    "own.txt": "mine",
    "twin.txt": "4",
  };
  for (const [path, text] of Object.entries(own))
    writeFileSync(join(out, path), text);
  const wanted = { "edited.txt": "one", "own.txt": "3", "twin.txt": "4" };
  await write(wanted);
  expect(held()).toEqual({ ...own, "edited~.txt": "one", "own~.txt": "3" });
  expect(warnings).toEqual([
    expect.stringMatching(/^2 files .* beside/),
    expect.stringContaining("dropped.txt"),
  ]);
  expect(await write(wanted)).toMatchObject({ files: 0 });
  await write({});
  expect(held()).toEqual(own);
});

test("boards share a folder", async () => {
  const { write, held } = setUp();
  await write({ shared: "s", "clash.png": "a", a: "a" }, "a");
  await write({ shared: "s", "clash.png": "b", b: "b" }, "b");
  expect(held()).toEqual({
    shared: "s",
    "clash.png": "a",
    "clash~.png": "b",
    a: "a",
    b: "b",
  });
  await write({}, "a");
  expect(held()).toEqual({ shared: "s", "clash~.png": "b", b: "b" });
  await write({}, "b");
  expect(held()).toEqual({});
});

test("what a failed run wrote is known to the next, and it removes nothing", async () => {
  const { out, run, write, held, warnings } = setUp();
  await write({ old: "1", changed: "2" });
  const cut = Stream.concat(
    texts({ changed: "two", purged: "3" }),
    Stream.fail(failure("storage", "cut")),
  );
  await run(Effect.flip(writeFolder(cut, out, "a")));
  expect(held()).toEqual({ old: "1", changed: "two", purged: "3" });
  await write({ changed: "deux" });
  expect([held(), warnings]).toEqual([{ changed: "deux" }, []]);
});

test("no path, link or manifest leads out of the folder", async () => {
  const { home, out, write } = setUp();
  const outside = join(home, "outside");
  mkdirSync(outside);
  writeFileSync(join(outside, "x"), "kept");
  await write({ a: "1" });
  symlinkSync(outside, join(out, "folder"));
  symlinkSync(join(outside, "x"), join(out, "file"));
  for (const path of ["../outside/x", "/x", "a/../../x", ".bump/x", "folder/x"])
    await expect(write({ [path]: "lost" })).rejects.toThrow(
      /leads out|is a link/,
    );
  const manifest = join(out, ".bump", readdirSync(join(out, ".bump"))[0]);
  for (const path of ["../outside/x", "folder/x", "file"])
    appendFileSync(
      manifest,
      `${JSON.stringify([path, sha256("kept"), null])}\n`,
    );
  await write({ file: "lost" });
  expect([filesIn(outside), readFileSync(join(outside, "x"), "utf8")]).toEqual([
    ["x"],
    "kept",
  ]);
});

test("a blob gets its date, and changing its copy leaves the store alone", async () => {
  const { out, run, held } = setUp();
  const { sha256: blob } = await run(storeBytes([Buffer.from("bytes")]));
  const entries = Stream.make(
    { path: "a", blob, mtime: 86_400_000 },
    { path: "b", chunks: Stream.make("x", "y") },
  );
  await run(writeFolder(entries, out));
  expect(await run(writeFolder(entries, out))).toMatchObject({
    files: 0,
    unchanged: 2,
  });
  expect([held(), statSync(join(out, "a")).mtimeMs]).toEqual([
    { a: "bytes", b: "xy" },
    86_400_000,
  ]);
  writeFileSync(join(out, "a"), "scribble");
  expect(String(await run(blobBytes(blob)))).toBe("bytes");
});

test("a spill is the same map in memory and on the disk", async () => {
  const contents = async (spill) => {
    for (const key of ["b 2", "a 1", "b 1", "c", "b 2", "b 3"])
      await spill.set(key, `${spill.get(key) ?? ""}+`);
    const found = [];
    for await (const entry of spill.entries("b ")) found.push(entry.join(""));
    return [found, spill.has("a 1"), spill.has("a")];
  };
  for (const limit of [2, 100]) {
    const found = await setUp().run(
      Effect.flatMap(openSpill(limit), (spill) =>
        Effect.promise(() => contents(spill)),
      ),
    );
    expect(found).toEqual([["b 1+", "b 2++", "b 3+"], true, false]);
  }
});
