import { stat } from "node:fs/promises";
import { promisify } from "node:util";
import yauzl from "yauzl";
import { BumpError, failure } from "../../base/error.ts";
import { formatBytes } from "../../base/units.ts";
import { isZip } from "../backup/kinds.ts";
import { type Input, unpack } from "../input.ts";
import { isZstd } from "./crawl-kinds.ts";
import { maxFrameBytes, unzstd } from "./zstd.ts";

/** Pages pack to a hundredth with a dictionary, and a bomb to a thousandth. */
const maxRatio = 400;
const allowance = 64 << 20;

/** The most that so many packed bytes may unpack to. */
export const mostFrom = (packed: number, free = allowance): number =>
  free + packed * maxRatio;

const badZip = () =>
  failure(
    "damaged",
    "it is a ZIP file that is cut short or damaged. Fetch it again, or import the WARC files that can be taken out of it.",
  );

/** The WARCs in a WACZ, each with how much of the ZIP has been read for it. */
async function* inWacz(path: string): AsyncGenerator<Input> {
  const open = promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open);
  const options = { lazyEntries: true, autoClose: false };
  const zip = await open(path, options).catch(() => Promise.reject(badZip()));
  const next = () =>
    new Promise<yauzl.Entry | undefined>((resolve, reject) => {
      zip.removeAllListeners().on("entry", resolve).on("end", resolve);
      zip.on("error", () => reject(badZip())).readEntry();
    });
  const read = promisify<yauzl.Entry, NodeJS.ReadableStream>(
    zip.openReadStream.bind(zip),
  );
  async function* bytesOf(entry: yauzl.Entry) {
    try {
      yield* (await read(entry)) as AsyncIterable<Buffer>;
    } catch {
      throw badZip();
    }
  }
  try {
    for (let entry = await next(); entry; entry = await next()) {
      if (!/(?:^|\/)archive\/.*\.warc(?:\.\w+)?$/.test(entry.fileName))
        continue;
      const share = Math.min(1, entry.compressedSize / entry.uncompressedSize);
      const input = await unpack(bytesOf(entry), entry.fileName);
      yield { ...input, packed: () => input.packed() * (share || 0) };
    }
  } finally {
    zip.close();
  }
}

/** The unpacked bytes of each WARC in a file. It throws `too-large` on a bomb. */
export async function* warcsIn(
  file: Input,
  lose: (what: string) => void,
): AsyncGenerator<AsyncIterable<Buffer>> {
  if (isZip(file) && file.file === undefined)
    throw failure("usage", "a WACZ must be given as a file, as it was made.");
  // The members of a ZIP can overlap, and so be more than all of it.
  const size = file.file ? (await stat(file.file)).size : Infinity;
  const sums = { packed: 0, plain: 0, warcs: 0 };
  async function* unpacked(input: Input) {
    const large = `a zstd record over ${formatBytes(maxFrameBytes)}, left out; unpack the file to import it`;
    const bytes = isZstd(input)
      ? unzstd(input.bytes, () => lose(large))
      : input.bytes;
    for await (const chunk of bytes) {
      sums.plain += chunk.length;
      if (sums.plain > mostFrom(Math.min(size, sums.packed + input.packed())))
        throw failure(
          "too-large",
          `it unpacks to more than ${maxRatio} times its size, as no crawl does, so nothing was imported. If you trust it, unpack it first.`,
        );
      yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    }
  }
  for await (const input of isZip(file) ? inWacz(file.file ?? "") : [file]) {
    yield unpacked(input);
    sums.packed += input.packed();
    sums.warcs += 1;
  }
  if (sums.warcs === 0)
    throw failure(
      "damaged",
      "it is a ZIP file with no WARC in archive/, so it is no WACZ. Unpack it, and import what it holds.",
    );
}

export const isDamage = (cause: unknown): cause is BumpError =>
  cause instanceof BumpError && cause.reason === "damaged";
