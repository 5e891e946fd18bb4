import { fileTypeFromBuffer } from "file-type";
import sharp from "sharp";
import { expect, test } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { sniffLength, sniffType } from "../../../core/model/media-type.ts";

test.each(["png", "jpeg", "gif", "webp", "tiff"])(
  "a %s is what the library takes it for",
  async (format) => {
    const bytes = await sharp(picture(1)).toFormat(format).toBuffer();
    const head = bytes.subarray(0, sniffLength);
    expect(await sniffType(head)).toBe(`image/${format}`);
    expect((await fileTypeFromBuffer(head)).mime).toBe(`image/${format}`);
  },
);

test("a start that only resembles a usual one is not taken for it", async () => {
  const jpegLs = Buffer.from("ffd8fff7000b08000100010101", "hex");
  expect(await sniffType(jpegLs)).toBe("image/jls");
  expect(await sniffType(Buffer.from("a GIF89a"))).toBe(null);
});
