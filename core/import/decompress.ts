import { spawn } from "node:child_process";
import { once } from "node:events";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { failure } from "../base/error.ts";
import { damaged } from "./decode.ts";

type Bytes = AsyncIterable<Uint8Array>;

export const corrupt = () =>
  damaged("its compressed data is cut short or corrupt");

/** Of a cut file it gives all that can be had, and then fails. */
async function* gunzip(packed: Bytes): Bytes {
  const plain = createGunzip({ chunkSize: 1 << 16 });
  // zlib drops what the last write gave, if the data ends too soon with it.
  pipeline(packed, plain, { end: false }).then(
    () => plain.write(Buffer.alloc(0), () => plain.end()),
    (cause: Error) => plain.destroy(cause),
  );
  try {
    yield* plain;
  } catch (cause) {
    for (let rest = plain.read(); rest !== null; rest = plain.read())
      yield rest;
    throw cause;
  }
}

/** Node has none of these, and the system's programs stream in little memory. */
const through = (program: string, ...flags: string[]) =>
  async function* (packed: Bytes) {
    const child = spawn(program, ["-dc", ...flags], {
      stdio: ["pipe", "pipe", "ignore"],
    });
    const ended = new Promise((resolve) => child.on("close", resolve));
    await once(child, "spawn").catch(() => {
      throw failure(
        "usage",
        `it is compressed by ${program}, which is not installed. Install it, or unpack the file first.`,
      );
    });
    try {
      pipeline(packed, child.stdin).catch(() => {});
      yield* child.stdout;
      if ((await ended) !== 0) throw corrupt();
    } finally {
      child.kill();
    }
  };

/** What undoes the compression that a file begins with, if any. */
export const decompressorFor = (
  head: Buffer,
  name: string,
): ((packed: Bytes) => Bytes) | undefined => {
  const magic = head.toString("hex", 0, 10);
  if (magic.startsWith("1f8b")) return gunzip;
  if (/^425a683[1-9]314159265359/.test(magic)) return through("bzip2");
  if (magic.startsWith("fd377a585a00")) return through("xz", "-M200MiB");
  // A WARC's frames are its records, which its own reader takes one by one.
  const isDump = /\.(?:sql|csv|bson|archive|tar)\.zst$/i.test(name);
  return isDump && magic.startsWith("28b52ffd") ? through("zstd") : undefined;
};
