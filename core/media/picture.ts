import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { readFile } from "node:fs/promises";
import type { Sharp, SharpOptions } from "sharp";
import { sniffLength, sniffType } from "../model/media-type.ts";

/** Above any camera's; a decoder would need gigabytes for more. */
const maxPixels = 268_402_689;

const photographic = /^image\/(?!svg)/;
const maxDrawingBytes = 32 << 20;

/** Up to this size a file is read at once, which is quicker than to open it again. */
export const smallFileBytes = 1 << 16;

/** The whole of a small file, and enough of another to tell its type. */
const startOf = (path: string) => {
  const file = openSync(path, "r");
  try {
    const { size } = fstatSync(file);
    const bytes = Buffer.allocUnsafe(
      size > smallFileBytes ? sniffLength : size,
    );
    return { size, bytes: bytes.subarray(0, readSync(file, bytes)) };
  } finally {
    closeSync(file);
  }
};

/** An SVG that is opened by its path can draw the files beside it, which are other blobs. */
const isolated = async (path: string): Promise<string | Uint8Array> => {
  const { size, bytes } = startOf(path);
  if (bytes.length === size) return bytes;
  if (photographic.test((await sniffType(bytes)) ?? "")) return path;
  if (size > maxDrawingBytes)
    throw new Error("it is no picture, or too large a drawing");
  return readFile(path);
};

let library: Promise<typeof import("sharp").default> | undefined;

/** Node resolves the name anew at each `import`, which takes as long as a small picture. */
export const loadSharp = () => {
  library ??= import("sharp").then(({ default: sharp }) => {
    // The cache would keep purged files open, and their pixels in memory.
    sharp.cache(false);
    return sharp;
  });
  return library;
};

/** A picture's first frame, or a rejection if it is none or too large. */
export const openPicture = async (
  input: string | Uint8Array,
  options: SharpOptions = {},
): Promise<Sharp> => {
  const sharp = await loadSharp();
  return sharp(typeof input === "string" ? await isolated(input) : input, {
    ...options,
    limitInputPixels: maxPixels,
    failOn: "none",
  }).timeout({
    seconds: 60,
  });
};
