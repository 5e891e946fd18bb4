import { buffer } from "node:stream/consumers";
import { isRecord } from "effect/Predicate";
import type { Entry, ZipFile } from "yauzl";
import { sniffLength, sniffType } from "../model/media-type.ts";
import { openPicture } from "./picture.ts";

// A ugoira is a zip of numbered frames. Danbooru takes up to 500, stored whole.
const mostEntries = 1001;
const mostFrameBytes = 32 << 20;
const mostBytes = 1 << 30;
const mostTimingBytes = 1 << 18;
const mostFramePixels = 32e6;
const mostMillis = 60_000;

/** All frames are in memory at once, so a long one is made smaller. */
const pixelBudget = 64e6;
const longestSide = 1280;

interface Opened {
  readonly frames: ReadonlyArray<Entry>;
  readonly timing: Entry | undefined;
  readonly zip: ZipFile;
}

const withZip = async <A>(
  path: string,
  use: (opened: Opened) => Promise<A>,
): Promise<A> => {
  const { default: yauzl } = await import("yauzl");
  const zip = await yauzl.openPromise(path, { autoClose: false });
  try {
    if (zip.entryCount > mostEntries) throw new Error("too many frames");
    const entries: Entry[] = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    const frames = entries
      .filter(({ fileName }) => /^\d+\.(jpe?g|png|gif)$/i.test(fileName))
      .sort((a, b) => parseInt(a.fileName, 10) - parseInt(b.fileName, 10));
    if (frames.reduce((sum, one) => sum + one.uncompressedSize, 0) > mostBytes)
      throw new Error("too large");
    const timing = entries.find((one) => one.fileName === "animation.json");
    return await use({ frames, timing, zip });
  } finally {
    zip.close();
  }
};

/** yauzl fails on an entry that unpacks to more than it states. */
const bytesOf = async (
  zip: ZipFile,
  entry: Entry | undefined,
  most: number,
) => {
  if (!entry || entry.uncompressedSize > most) throw new Error("unreadable");
  return buffer(await zip.openReadStreamPromise(entry));
};

const frameOf = async (zip: ZipFile, entry: Entry | undefined) => {
  const bytes = await bytesOf(zip, entry, mostFrameBytes);
  const type = await sniffType(bytes.subarray(0, sniffLength));
  if (!/^image\/(jpeg|png|gif)$/.test(type ?? "")) throw new Error("no frame");
  const { width, height } = await (await openPicture(bytes)).metadata();
  if (width * height > mostFramePixels) throw new Error("too many pixels");
  return { bytes, width, height };
};

/** The first frame of the ugoira at a path, or a rejection if it is none. */
export const ugoiraCover = (path: string): Promise<Uint8Array> =>
  withZip(
    path,
    async ({ zip, frames }) => (await frameOf(zip, frames[0])).bytes,
  );

/** Each tool nests the list of frames in its own way. */
const delaysIn = (timing: unknown): unknown[] => {
  if (Array.isArray(timing)) return timing.map((frame) => frame?.delay);
  return isRecord(timing)
    ? delaysIn(timing.frames ?? timing.ugokuIllustData)
    : [];
};

/**
 * The ugoira at a path as an animated WebP, or a rejection. The milliseconds of
 * its frames are `listed` by its site, or else are in its animation.json.
 */
export const animateUgoira = (
  path: string,
  listed: unknown,
  signal: AbortSignal,
): Promise<Uint8Array> =>
  withZip(path, async ({ zip, frames, timing }) => {
    const delays =
      Array.isArray(listed) && listed.length === frames.length
        ? listed
        : delaysIn(
            JSON.parse(String(await bytesOf(zip, timing, mostTimingBytes))),
          );
    if (delays.length !== frames.length || !delays.every(Number.isFinite))
      throw new Error("no timing");
    const first = await frameOf(zip, frames[0]);
    const scale = Math.min(
      1,
      longestSide / Math.max(first.width, first.height),
      Math.sqrt(pixelBudget / (first.width * first.height * frames.length)),
    );
    const scaled = (side: number) => Math.max(1, Math.floor(side * scale));
    const [width, height] = [scaled(first.width), scaled(first.height)];
    const strip = Buffer.alloc(width * height * 3 * frames.length);
    const deadline = performance.now() + mostMillis;
    for (const [at, entry] of frames.entries()) {
      if (signal.aborted || performance.now() > deadline)
        throw new Error("too slow");
      const pixels = await (
        await openPicture((await frameOf(zip, entry)).bytes)
      )
        .resize(width, height, { fit: "fill" })
        .flatten({ background: "#ffffff" })
        .toColourspace("srgb")
        .raw()
        .toBuffer();
      pixels.copy(strip, at * width * height * 3);
    }
    const raw = {
      width,
      height: height * frames.length,
      channels: 3,
      pageHeight: height,
    } as const;
    // Browsers slow a frame of 10 ms or less down to 100.
    const delay = delays.map((one) =>
      Math.round(Math.min(Math.max(Number(one), 11), 65_535)),
    );
    return (await openPicture(strip, { raw }))
      .webp({ delay, loop: 0, effort: 1, quality: 82 })
      .toBuffer();
  });
