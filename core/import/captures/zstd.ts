import * as wasm from "@bokuweb/zstd-wasm";
import { Decompress } from "fzstd";
import { AsyncIterReader } from "warcio";
import { corrupt } from "../decompress.ts";

// One library knows dictionaries and takes a frame whole; the other streams.

const frameMagic = 0xfd2fb528;
const dictionaryMagic = 0x184d2a5d;
const maxBlockBytes = 128 << 10;
export const maxFrameBytes = 32 << 20;

type Take = (size: number) => Promise<Buffer>;

const taking =
  (reader: AsyncIterReader): Take =>
  async (size) => {
    const bytes = size === 0 ? [] : await reader.readSize(size);
    if (bytes.length < size) throw corrupt();
    return Buffer.from(bytes);
  };

/** A frame after its magic number, in pieces, each with the most that it unpacks to. */
async function* piecesOf(take: Take) {
  const first = await take(1);
  const flags = first.readUInt8();
  const isSingle = flags & 0x20 ? 1 : 0;
  const sizeBytes = [isSingle, 2, 4, 8][flags >> 6] ?? 0;
  const idBytes = [0, 1, 2, 4][flags & 3] ?? 0;
  const rest = await take(1 - isSingle + idBytes + sizeBytes);
  const size = rest
    .subarray(rest.length - sizeBytes)
    .reduceRight((sum, byte) => sum * 256 + byte, 0);
  const window = isSingle ? size : 2 ** (10 + (rest.readUInt8() >> 3));
  yield { bytes: Buffer.concat([first, rest]), most: 0, size, window };
  for (let isLast = false; !isLast; ) {
    const head = await take(3);
    const value = head.readUIntLE(0, 3);
    const [type, length] = [(value >> 1) & 3, value >> 3];
    if (type === 3 || length > maxBlockBytes) throw corrupt();
    isLast = (value & 1) === 1;
    const checksum = isLast && flags & 4 ? 4 : 0;
    const body = await take((type === 1 ? 1 : length) + checksum);
    const most = type === 2 ? maxBlockBytes : Math.max(length, 1024);
    yield { bytes: Buffer.concat([head, body]), most };
  }
}

let decoder: Promise<number> | undefined;

/** Unpacks a frame; false if it had to be left out, as too large to take whole. */
async function* frame(take: Take, dictionary: Uint8Array) {
  const pieces = piecesOf(take);
  const held = [Buffer.from("28b52ffd", "hex")];
  const said = { size: 0, window: 0 };
  let most = 0;
  while (most <= maxFrameBytes) {
    const { done, value } = await pieces.next();
    if (done) {
      if (said.size > most) throw corrupt();
      decoder ??= wasm.init().then(wasm.createDCtx);
      const [context, packed] = [await decoder, Buffer.concat(held)];
      yield orCorrupt(() =>
        wasm.decompressUsingDict(context, packed, dictionary, {
          defaultHeapSize: most,
        }),
      );
      return true;
    }
    if (held.length === 1) Object.assign(said, value);
    held.push(value.bytes);
    most += value.most;
  }
  const canStream = dictionary.length === 0 && said.window <= maxFrameBytes;
  const plain: Uint8Array[] = [];
  const stream = new Decompress((chunk) => plain.push(chunk));
  const unpack = (bytes: Buffer) => {
    if (canStream) orCorrupt(() => stream.push(bytes));
    return plain.splice(0);
  };
  for (const bytes of held.splice(0)) yield* unpack(bytes);
  for await (const { bytes } of pieces) yield* unpack(bytes);
  return canStream;
}

const orCorrupt = <A>(work: () => A): A => {
  try {
    return work();
  } catch {
    throw corrupt();
  }
};

const asDictionary = async (bytes: Buffer): Promise<Buffer> => {
  if (bytes.length < 4 || bytes.readUInt32LE() !== frameMagic) return bytes;
  const take = taking(new AsyncIterReader([bytes.subarray(4)], null));
  const { value } = await frame(take, new Uint8Array()).next();
  if (typeof value === "boolean") throw corrupt();
  return Buffer.from(value);
};

/** Unpacks a `.warc.zst`, which may open with the dictionary of all its frames. */
export async function* unzstd(
  packed: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  onLeftOut: () => void,
): AsyncGenerator<Uint8Array> {
  const reader = new AsyncIterReader(packed, null);
  const take = taking(reader);
  let dictionary: Uint8Array = new Uint8Array();
  while (true) {
    const head = Buffer.from(await reader.readSize(4));
    if (head.length === 0) return;
    const magic = head.length === 4 ? head.readUInt32LE() : 0;
    if (magic === frameMagic) {
      if (!(yield* frame(take, dictionary))) onLeftOut();
      continue;
    }
    if (magic >>> 4 !== dictionaryMagic >>> 4) throw corrupt();
    const size = (await take(4)).readUInt32LE();
    if (size > maxFrameBytes) throw corrupt();
    const skipped = await take(size);
    if (magic === dictionaryMagic) dictionary = await asDictionary(skipped);
  }
}
