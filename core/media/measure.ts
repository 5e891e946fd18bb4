import { open } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import * as Effect from "effect/Effect";
import { type BumpError, failure, messageOf } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { type Intensities, makeSums } from "./intensities.ts";
import { openPicture } from "./picture.ts";

/** Decoded at once, which bounds memory. */
const pixelsPerBand = 1 << 24;
/** Added up at once, which bounds how long other work waits. */
const pixelsPerTurn = 1 << 19;

const maxLeadingChunks = 256;

/** A PNG's `gAMA`, which sharp does not report. An `sRGB` chunk overrules it. */
const pngGamma = async (path: string): Promise<number | undefined> => {
  const file = await open(path);
  try {
    const head = Buffer.alloc(12);
    let gamma: number | undefined;
    for (
      let at = 8, chunks = 0;
      chunks < maxLeadingChunks;
      at += 12 + head.readUInt32BE(0), chunks++
    ) {
      const { bytesRead } = await file.read(head, 0, head.length, at);
      const type = head.toString("latin1", 4, 8);
      if (type === "sRGB") return undefined;
      if (type === "IDAT" || bytesRead < head.length) break;
      if (type === "gAMA") gamma = head.readUInt32BE(8) / 100_000;
    }
    return gamma;
  } finally {
    await file.close();
  }
};

/** Philomena measures the frame that shows halfway through an animation. */
const middleFrame = (delays: ReadonlyArray<number> = []): number => {
  let left = delays.reduce((sum, delay) => sum + delay, 0) / 2;
  const frame = delays.findIndex((delay) => {
    left -= delay;
    return left < 0;
  });
  return frame < 0 ? delays.length >> 1 : frame;
};

const measure = async (
  path: string,
  signal: AbortSignal,
): Promise<Intensities> => {
  const { width, height, format, depth, channels, delay } = await (
    await openPicture(path)
  ).metadata();
  const sums = makeSums(
    width,
    height,
    format === "png" ? await pngGamma(path) : undefined,
  );
  const deep = depth === "ushort";
  const deepSpace = channels < 3 ? "grey16" : "rgb16";
  const rowsIn = (pixels: number) => Math.ceil(pixels / width);
  for (let top = 0; top < height; top += rowsIn(pixelsPerBand)) {
    const picture = await openPicture(path, {
      ignoreIcc: true,
      page: middleFrame(delay),
    });
    const { data, info } = await picture
      .extract({
        left: 0,
        top,
        width,
        height: Math.min(rowsIn(pixelsPerBand), height - top),
      })
      .toColourspace(deep ? deepSpace : "srgb")
      .raw({ depth: deep ? "ushort" : "uchar" })
      .toBuffer({ resolveWithObject: true });
    const all = deep
      ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2)
      : data;
    const rowLength = width * info.channels;
    for (let row = 0; row < info.height; row += rowsIn(pixelsPerTurn)) {
      if (row > 0) await setImmediate(undefined, { signal });
      const samples = all.subarray(
        row * rowLength,
        (row + rowsIn(pixelsPerTurn)) * rowLength,
      );
      sums.add({ samples, channels: info.channels, top: top + row });
    }
  }
  return sums.finish();
};

/** The intensities of the picture at `path`. It needs no archive, and fails as `malformed` if there is no picture. */
export const measureFile = (
  path: string,
): Effect.Effect<Intensities, BumpError> =>
  Effect.tryPromise({
    try: (signal) => measure(path, signal),
    catch: (cause) =>
      failure(
        "malformed",
        `${path} cannot be read as a picture (${excerpt(messageOf(cause))}). Give a PNG, JPEG, GIF, WebP, AVIF or SVG file.`,
      ),
  });
