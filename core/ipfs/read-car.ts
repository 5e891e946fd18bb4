import { createReadStream } from "node:fs";
import { open, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { asyncIterableReader, createDecoder } from "@ipld/car/decoder";
import * as Effect from "effect/Effect";
import type { CID } from "multiformats/cid";
import { onDisk } from "../base/disk.ts";
import { BumpError, codeOf, messageOf } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import {
  inScratch,
  openSpill,
  type Spill,
  scratchFolder,
} from "../export/spill.ts";
import { damaged } from "../import/decode.ts";
import type { Renaming } from "../import/destination.ts";
import type { Input } from "../import/input.ts";
import { checkBlock, importDag } from "./walk.ts";

/** Twice what IPFS nodes exchange. */
const maxBlockBytes = 4 << 20;

const keyOf = (cid: CID): string => cid.toV1().toString();

/** Checks every block of the file, notes where it lies, and gives the root. */
const index = async (path: string, places: Spill, signal: AbortSignal) => {
  const source = createReadStream(path, { highWaterMark: 1 << 20, signal });
  const reader = asyncIterableReader(source);
  const { exactly } = reader;
  reader.exactly = (length, seek) =>
    length >= 0 && length <= maxBlockBytes
      ? exactly(length, seek)
      : Promise.reject(damaged(`it states a block of ${length} bytes`));
  try {
    const decoder = createDecoder(reader);
    const [root, ...more] = (await decoder.header()).roots;
    if (!root || more.length > 0) throw damaged("it does not have one root");
    for await (const { cid, bytes } of decoder.blocks()) {
      checkBlock(cid, bytes);
      await places.set(
        keyOf(cid),
        `${reader.pos - bytes.length} ${bytes.length}`,
      );
    }
    return root;
  } catch (cause) {
    if (cause instanceof BumpError || codeOf(cause)) throw cause;
    throw damaged(
      `it is cut short or is not a CAR (${excerpt(messageOf(cause))})`,
    );
  } finally {
    source.destroy();
  }
};

/** Blocks come in any order, so a pipe's or a compressed file's are set down first. */
const seekable = Effect.fnUntraced(function* (input: Input) {
  if (input.file !== undefined) return input.file;
  const path = join(yield* scratchFolder, "car");
  yield* inScratch((signal) => writeFile(path, input.bytes, { signal }));
  return path;
});

export const importCar = Effect.fnUntraced(function* (
  input: Input,
  renaming: Renaming,
) {
  const path = yield* seekable(input);
  const places = yield* openSpill();
  const root = yield* onDisk(path, (signal) => index(path, places, signal));
  const file = yield* Effect.acquireRelease(
    onDisk(path, () => open(path)),
    (opened) => Effect.ignore(onDisk(path, () => opened.close())),
  );
  const get = async (cid: CID) => {
    const [position, length] =
      places.get(keyOf(cid))?.split(" ").map(Number) ?? [];
    if (length === undefined) throw damaged(`it lacks the block ${cid}`);
    return (await file.read(Buffer.alloc(length), 0, length, position)).buffer;
  };
  return yield* importDag(root, get, renaming);
}, Effect.scoped);
