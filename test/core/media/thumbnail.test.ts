import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { openPicture } from "../../../core/media/picture.ts";
import { makeThumbnail } from "../../../core/media/thumbnail.ts";
import { inArchive } from "../../support/archive.ts";
import { storeBytes } from "../../support/blobs.ts";
import { scratch } from "../../support/scratch.ts";

const thumbnailOf = (bytes) =>
  inArchive(
    scratch(),
    Effect.flatMap(storeBytes([bytes]), (blob) =>
      makeThumbnail(
        { ...blob, thumbnail: null },
        { width: 100, height: 100, format: "png" },
      ),
    ),
  );

test("a thumbnail fits its box and is never enlarged, and other bytes have none", async () => {
  expect(await thumbnailOf(picture(1, 400, 200))).toMatchObject({
    width: 100,
    height: 50,
  });
  expect(await thumbnailOf(picture(1, 40, 20))).toMatchObject({
    width: 40,
    height: 20,
  });
  expect(await thumbnailOf(picture(1).subarray(0, 20))).toBeUndefined();
});

test("a drawing cannot show the file beside it", async () => {
  const folder = scratch();
  writeFileSync(join(folder, "other.png"), picture(1));
  writeFileSync(
    join(folder, "a"),
    '<svg xmlns="http://www.w3.org/2000/svg" width="48" height="32"><image href="other.png" width="48" height="32"/></svg>',
  );
  const pixels = await (await openPicture(join(folder, "a"))).raw().toBuffer();
  expect(new Set(pixels)).toEqual(new Set([0]));
});
