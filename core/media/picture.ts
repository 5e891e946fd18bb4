import { open } from "node:fs/promises";
import type { Sharp, SharpOptions } from "sharp";
import { sniffLength, sniffType } from "../model/media-type.ts";

/** Above any camera's; a decoder would need gigabytes for more. */
const maxPixels = 268_402_689;

const photographic = /^image\/(?!svg)/;
const maxDrawingBytes = 32 << 20;

/** An SVG that is opened by its path can draw the files beside it, which are other blobs. */
const isolated = async (path: string): Promise<string | Uint8Array> => {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(
      Buffer.alloc(sniffLength),
      0,
      sniffLength,
      0,
    );
    if (
      photographic.test((await sniffType(buffer.subarray(0, bytesRead))) ?? "")
    )
      return path;
    if ((await file.stat()).size > maxDrawingBytes)
      throw new Error("it is no picture, or too large a drawing");
    return await file.readFile();
  } finally {
    await file.close();
  }
};

/** A picture's first frame, or a rejection if it is none or too large. */
export const openPicture = async (
  input: string | Uint8Array,
  options: SharpOptions = {},
): Promise<Sharp> => {
  const { default: sharp } = await import("sharp");
  // The cache would keep purged files open, and their pixels in memory.
  sharp.cache(false);
  return sharp(typeof input === "string" ? await isolated(input) : input, {
    ...options,
    limitInputPixels: maxPixels,
    failOn: "none",
  }).timeout({
    seconds: 60,
  });
};
