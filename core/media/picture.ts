import type { Sharp } from "sharp";

/** Above any camera's; a decoder would need gigabytes for more. */
export const maxPixels = 268_402_689;

/** A picture's first frame, or a rejection if it is none or too large. */
export const openPicture = async (
  input: string | Uint8Array,
): Promise<Sharp> => {
  const { default: sharp } = await import("sharp");
  // The cache would keep purged files open, and their pixels in memory.
  sharp.cache(false);
  return sharp(input, { limitInputPixels: maxPixels, failOn: "none" }).timeout({
    seconds: 60,
  });
};
