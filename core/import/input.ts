import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { diskError } from "../base/disk.ts";
import { codeOf } from "../base/error.ts";
import { corrupt, decompressorFor } from "./decompress.ts";

export interface Input {
  /** The first bytes, which tell what it is. */
  readonly head: Buffer;
  /** All of the bytes, those too. */
  readonly bytes: AsyncIterable<Uint8Array>;
  /** A plain file that holds just these bytes, if there is one. */
  readonly file?: string;
  /** How many bytes have been read so far, as they were before unpacking. */
  readonly packed: () => number;
}

const peek = async (
  source: AsyncIterable<Uint8Array>,
  place: string,
): Promise<Input> => {
  const chunks = source[Symbol.asyncIterator]();
  let size = 0;
  const next = async () => {
    const chunk = await chunks.next().catch((cause: unknown) => {
      throw codeOf(cause)?.startsWith("Z_")
        ? corrupt()
        : diskError(place, cause);
    });
    size += chunk.done ? 0 : chunk.value.length;
    return chunk;
  };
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
  return { head, bytes: bytes(), packed: () => size };
};

/** The bytes without their compression, if they have one. Else they may be a `file`. */
export const unpack = async (
  source: AsyncIterable<Uint8Array>,
  name: string,
  file?: string,
): Promise<Input> => {
  const input = await peek(source, name);
  const decompress = decompressorFor(input.head, name);
  if (decompress === undefined) return { ...input, file };
  return {
    ...(await peek(decompress(input.bytes), name)),
    packed: input.packed,
  };
};

/** A file, or standard input for `-`, unpacked. */
export const openInput = async (path: string): Promise<Input> => {
  if (path === "-") return unpack(process.stdin, path);
  const file = (await stat(path)).isFile() ? path : undefined;
  return unpack(createReadStream(path, { highWaterMark: 1 << 18 }), path, file);
};

export const isTar = ({ head }: Input): boolean =>
  head.toString("latin1", 257, 262) === "ustar";

/** A CAR opens with a length and a CBOR map of `roots` and `version`. */
export const isCar = ({ head }: Input): boolean =>
  /^.{1,3}[\xa1\xa2](eroots|gversion)/s.test(head.toString("latin1", 0, 16));
