import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lastSequence } from "../../../core/archive/read.ts";
import { pairOff } from "../../../core/base/pair-off.ts";
import { uniteFiles } from "../../../core/import/unite-files.ts";
import { unitePost } from "../../../core/import/unite-post.ts";
import { newFile } from "../../../core/mirror/merge-files.ts";
import { newPost } from "../../../core/mirror/merge-post.ts";
import { makeAttachment } from "../../../core/model/file.ts";
import { contentOf } from "../../../core/model/post.ts";
import { epoch, inArchive, post, seed, thread } from "../../support/archive.ts";
import { newUser } from "../../support/command.ts";
import { seeded } from "../../support/random.ts";
import { retar, save, untar } from "./copies.ts";

const times = (length: number, make) =>
  Array.from({ length }, (_, at) => make(at));

test("pairing off gives what comparing every pair gives", () => {
  const random = seeded(1);
  const some = () =>
    times(random.below(9), () => ({
      keys: times(random.below(3), () => random.pick(["a", "b", "c"])),
      values: times(3, () => random.pick([null, "", "a", "b"])),
    }));
  const alike = (a, b) =>
    a.keys.some((key) => b.keys.includes(key)) &&
    a.values.every((one, at) => !one || !b.values[at] || one === b.values[at]);
  for (let round = 0; round < 300; round++) {
    const [left, right] = [some(), some()];
    const places = [];
    for (const a of left)
      places.push(
        right.findIndex((b, at) => !places.includes(at) && alike(a, b)),
      );
    expect(pairOff(left, right)).toEqual(places);
  }
});

// Pair by pair, each of these takes longer than a test may.
test.each(["subject", "markup"])(
  "two copies of a post with 5,000 revisions that differ in %s unite",
  (field) => {
    const copy = (name: string) => ({
      ...newPost(post(1), epoch * 2),
      revisions: times(5000, (at) => ({
        seen: epoch + at,
        ...contentOf(post(1, "Hello", { [field]: `${name}${at}` })),
      })),
    });
    expect(unitePost(copy("a"), copy("b")).revisions).toHaveLength(10_000);
  },
);

test("two copies of a post with 20,000 files of one address unite", () => {
  const copy = (from: number) =>
    times(20_000, (at) => {
      const claims = { md5: String(from + at) };
      return newFile(makeAttachment({ name: "a", urls: ["a"], claims }));
    });
  expect(uniteFiles(copy(0), copy(10_000))).toHaveLength(30_000);
});

test("a thread in 100 records is merged once", async () => {
  const user = newUser();
  await inArchive(user.archive, seed("chan/b", [thread([post(1)])]));
  const members = await untar(await save(user, "pack", "one.tar"));
  const [path, bytes] = [...members].find(([name]) => /^records\//.test(name));
  const record = JSON.parse(bytes.toString());
  for (let id = 2; id <= 100; id++) {
    const posts = [newPost(post(id), epoch * 2)];
    const text = JSON.stringify({ ...record, posts });
    members.set(path.replace(".json", `-${id}.json`), Buffer.from(text));
  }
  writeFileSync(join(user.home, "many.tar"), await retar(members));
  const before = await inArchive(user.archive, lastSequence);
  await user.ok("import", "many.tar");
  expect(await inArchive(user.archive, lastSequence)).toBe(before + 1);
  expect(await user.records("chan/b")).toHaveLength(100);
});
