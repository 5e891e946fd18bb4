import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { diskError } from "../base/disk.ts";
import { codeOf } from "../base/error.ts";
import { damaged } from "./decode.ts";

export interface Input {
  /** The first bytes, which tell what it is. */
  readonly head: Buffer;
  /** All of the bytes, those too. */
  readonly bytes: AsyncIterable<Uint8Array>;
  /** A plain file that holds just these bytes, if there is one. */
  readonly file?: string;
}

const peek = async (
  source: AsyncIterable<Uint8Array>,
  place: string,
): Promise<Input> => {
  const chunks = source[Symbol.asyncIterator]();
  const next = () =>
    chunks.next().catch((cause: unknown) => {
      throw codeOf(cause)?.startsWith("Z_")
        ? damaged("its compressed data is cut short or corrupt")
        : diskError(place, cause);
    });
  let head = Buffer.alloc(0);
  while (head.length < 512) {
    const chunk = await next();
    if (chunk.done) break;
    head = Buffer.concat([head, chunk.value]);
  }
  async function* bytes() {
    try {
      yield head;
      for (let chunk = await next(); !chunk.done; chunk = await next())
        yield chunk.value;
    } finally {
      await chunks.return?.();
    }
  }
  return { head, bytes: bytes() };
};

/** A file, or standard input for `-`, without its gzip wrapping if it has one. */
export const openInput = async (path: string): Promise<Input> => {
  const source =
    path === "-"
      ? process.stdin
      : createReadStream(path, { highWaterMark: 1 << 18 });
  const input = await peek(source, path);
  if (input.head[0] !== 0x1f || input.head[1] !== 0x8b) {
    const isFile = path !== "-" && (await stat(path)).isFile();
    return isFile ? { ...input, file: path } : input;
  }
  const plain = createGunzip({ chunkSize: 1 << 16 });
  pipeline(input.bytes, plain).catch(() => {});
  return peek(plain, path);
};

export const isTar = ({ head }: Input): boolean =>
  head.toString("latin1", 257, 262) === "ustar";

/** A CAR opens with a length and a CBOR map of `roots` and `version`. */
export const isCar = ({ head }: Input): boolean =>
  /^.{1,3}[\xa1\xa2](eroots|gversion)/s.test(head.toString("latin1", 0, 16));
