import { open } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import * as Effect from "effect/Effect";
import { type BumpError, failure, messageOf } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { sniffType } from "../model/media-type.ts";
import { type Intensities, makeSums } from "./intensities.ts";
import { openPicture } from "./picture.ts";

/** Decoded at once, which bounds memory. */
const pixelsPerBand = 1 << 24;
/** Added up at once, which bounds how long other work waits. */
const pixelsPerTurn = 1 << 19;

const maxLeadingChunks = 256;

/** The 12 bytes at an offset, or fewer at the end. */
type ReadHead = (at: number) => Buffer | Promise<Buffer>;

/** A PNG's `gAMA`, which sharp does not report. An `sRGB` chunk overrules it. */
const gammaIn = async (read: ReadHead): Promise<number | undefined> => {
  let gamma: number | undefined;
  for (let at = 8, chunks = 0; chunks < maxLeadingChunks; chunks++) {
    const head = await read(at);
    const type = head.toString("latin1", 4, 8);
    if (type === "sRGB") return undefined;
    if (type === "IDAT" || head.length < 12) break;
    if (type === "gAMA") gamma = head.readUInt32BE(8) / 100_000;
    at += 12 + head.readUInt32BE(0);
  }
  return gamma;
};

const pngGamma = async (input: string | Buffer) => {
  if (typeof input !== "string")
    return gammaIn((at) => input.subarray(at, at + 12));
  const file = await open(input);
  try {
    return await gammaIn(async (at) => {
      const { buffer, bytesRead } = await file.read(
        Buffer.alloc(12),
        0,
        12,
        at,
      );
      return buffer.subarray(0, bytesRead);
    });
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

export interface Limits {
  readonly pixels: number;
  readonly seconds: number;
}

const measure = async (
  input: string | Buffer,
  signal: AbortSignal,
  limits?: Limits,
): Promise<Intensities> => {
  const { width, height, format, depth, channels, delay } = await (
    await openPicture(input)
  ).metadata();
  if (limits && width * height > limits.pixels)
    throw new Error(`it has over ${limits.pixels / 1e6} million pixels`);
  const sums = makeSums(
    width,
    height,
    format === "png" ? await pngGamma(input) : undefined,
  );
  const deep = depth === "ushort";
  const deepSpace = channels < 3 ? "grey16" : "rgb16";
  const rowsIn = (pixels: number) => Math.ceil(pixels / width);
  for (let top = 0; top < height; top += rowsIn(pixelsPerBand)) {
    const picture = await openPicture(input, {
      ignoreIcc: true,
      page: middleFrame(delay),
    });
    if (limits) picture.timeout({ seconds: limits.seconds });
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

/** Like `measureFile`, for a stranger's bytes. A drawing could take any time to render. */
export const measureBytes = (
  bytes: Buffer,
  limits: Limits,
): Effect.Effect<Intensities, BumpError> =>
  Effect.tryPromise({
    try: async () => {
      if (!/^image\/(?!svg)/.test((await sniffType(bytes)) ?? ""))
        throw new Error("it is no PNG, JPEG, GIF, WebP or AVIF picture");
      return measure(bytes, AbortSignal.timeout(limits.seconds * 1000), limits);
    },
    catch: (cause) =>
      failure(
        "malformed",
        `Similar pictures were not sought: ${excerpt(messageOf(cause))}.`,
      ),
  });
