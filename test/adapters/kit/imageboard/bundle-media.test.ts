import { readdirSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { picture } from "../../../../cli/demo/picture.ts";
import {
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";
import { exportTo } from "./exported.ts";

test("over several batches, each repost has its own thumbnail and the last listed size", async () => {
  const widthOf = (id: number) => 10 + (id % 3);
  const length = 200;
  // Characters of three bytes lie across the pieces in which the records are read back.
  const text = "写".repeat(300);
  const posts = Array.from({ length }, (_, at) => {
    const id = at + 1;
    const listed = id === length ? { width: 77, height: 66 } : {};
    const files = [file("a.png", picture(id % 3, widthOf(id), 8), listed)];
    return post(id, text, { files });
  });
  const user = newUser();
  await inArchive(
    user.archive,
    seed("s/b", [thread(posts.slice(0, 5)), thread(posts.slice(5))]),
  );
  const bundle = await exportTo(user, "s/b", "vichan-sql");
  const rows = String(bundle.read("load.sql"))
    .split("\n")
    .filter((line) => line.includes(`'${text}','${text}'`));
  expect(rows).toHaveLength(length);
  for (const [at, row] of rows.entries()) {
    const [listed] = JSON.parse(/'(\[\{.*\}\])'/.exec(row)[1]);
    const own = widthOf(at + 1);
    const thumbnail = sharp(bundle.read(`site/b/thumb/${listed.thumb}`));
    expect(listed).toMatchObject({
      width: own === widthOf(length) ? 77 : own,
      thumbwidth: own,
    });
    expect((await thumbnail.metadata()).width).toBe(own);
  }
  expect(readdirSync(join(user.archive, "tmp"))).toEqual([]);
});
