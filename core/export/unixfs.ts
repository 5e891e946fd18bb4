import { createHash } from "node:crypto";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { importByteStream } from "ipfs-unixfs-importer";
import { fixedSize } from "ipfs-unixfs-importer/chunker";
import { balanced } from "ipfs-unixfs-importer/layout";
import type { Entries, Entry } from "../adapter/exporter.ts";
import { Blobs } from "../archive/blobs.ts";
import { progress } from "../base/reporter.ts";
import { bytesOf } from "./container.ts";
import { blockOf, rawCodec } from "./ipfs-block.ts";
import { checkBlob, heldBytes, leadsOut, staysInside } from "./members.ts";
import { inScratch, openSpill, type Spill } from "./spill.ts";
import {
  type Link,
  makeDirectory,
  type Named,
  nameHash,
  type Put,
} from "./unixfs-directory.ts";

const chunkSize = 262_144;

type Source = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Kubo's `add --cid-version=1`, spelt out so that no new default moves a CID. */
const putChunks = async (source: Source, put: Put): Promise<Link> => {
  const store = {
    put: async (cid: Parameters<Put>[0]["cid"], bytes: unknown) => {
      await put({ cid, bytes: bytes as Uint8Array });
      return cid;
    },
  };
  const { cid, size } = await importByteStream(source, store, {
    cidVersion: 1,
    rawLeaves: true,
    reduceSingleLeafToSelf: true,
    chunker: fixedSize({ chunkSize }),
    layout: balanced({ maxChildrenPerNode: 174 }),
    blockWriteConcurrency: 1,
  });
  return { cid: cid.toString(), size: Number(size) };
};

/** Most files are one block, which needs none of the importer's machinery. */
const putFile = async (source: Source, put: Put) => {
  const hash = createHash("sha256");
  const chunks = (async function* () {
    for await (const chunk of source) {
      hash.update(chunk);
      yield chunk;
    }
  })();
  const head: Uint8Array[] = [];
  for (let size = 0; size <= chunkSize; ) {
    const next = await chunks.next();
    if (next.done) {
      const block = blockOf(rawCodec, Buffer.concat(head));
      await put(block);
      const link = { cid: block.cid.toString(), size };
      return { link, sha256: hash.digest("hex") };
    }
    head.push(next.value);
    size += next.value.length;
  }
  const whole = (async function* () {
    yield* head;
    yield* chunks;
  })();
  return { link: await putChunks(whole, put), sha256: hash.digest("hex") };
};

/** Keeps links by depth, folder and name hash, which is the order they are needed in. */
const makeTree = (links: Spill) => {
  let deepest = 1;
  const add = async (path: ReadonlyArray<string>, link: Link) => {
    const name = path.at(-1) ?? "";
    const entry: Named = { ...link, name, hash: await nameHash(name) };
    const folder = path.slice(0, -1);
    const key = `${path.length} ${folder.join("/")}\0${entry.hash}${name}`;
    deepest = Math.max(deepest, path.length);
    if (!links.has(key)) await links.set(key, JSON.stringify([folder, entry]));
  };
  const finish = async (put: Put): Promise<Link> => {
    for (let depth = deepest; ; depth -= 1) {
      let at: string[] | undefined;
      let directory = makeDirectory(put);
      for await (const [, value] of links.entries(`${depth} `)) {
        const [folder, entry]: [string[], Named] = JSON.parse(value);
        if (at && at.join("/") !== folder.join("/")) {
          await add(at, await directory.finish());
          directory = makeDirectory(put);
        }
        at = folder;
        await directory.add(entry);
      }
      if (depth === 1) return directory.finish();
      if (at) await add(at, await directory.finish());
    }
  };
  return { add, finish };
};

/**
 * Turns entries into one UnixFS folder, and gives each block to `send` once.
 * `used` ends up with every CID, and every blob's link by its SHA-256. What an
 * earlier `used` holds, given as `known`, is neither read nor sent.
 */
export const buildFolder = Effect.fnUntraced(function* (
  entries: Entries,
  send: Put,
  known?: Spill,
) {
  const used = yield* openSpill();
  const tree = makeTree(yield* openSpill());
  const blobs = yield* Blobs;
  const sums = { files: 0, bytes: 0 };

  const put: Put = async (block) => {
    const cid = block.cid.toString();
    if (used.has(cid)) return;
    await used.set(cid);
    if (known?.has(cid)) return;
    sums.bytes += block.bytes.length;
    await send(block);
  };
  const pour = (source: Source) =>
    inScratch((signal) =>
      putFile(source, (block) => {
        signal.throwIfAborted();
        return put(block);
      }),
    );

  const linkBlob = Effect.fnUntraced(function* (hash: string) {
    const had = used.get(hash) ?? known?.get(hash);
    const made = had ? undefined : yield* pour(yield* blobs.read(hash));
    if (made) yield* checkBlob(hash, made.sha256);
    const link: Link = made?.link ?? JSON.parse(had ?? "");
    yield* inScratch(() => used.set(hash, JSON.stringify(link)));
    return link;
  });

  const linkText = Effect.fnUntraced(function* (entry: Entry) {
    const bytes = heldBytes(entry);
    const source = bytes
      ? [bytes]
      : yield* Stream.toAsyncIterableEffect(bytesOf(entry));
    return (yield* pour(source)).link;
  });

  const add = Effect.fnUntraced(function* (entry: Entry) {
    if (!staysInside(entry.path)) return yield* leadsOut(entry.path);
    const link = yield* "blob" in entry
      ? linkBlob(entry.blob)
      : linkText(entry);
    yield* inScratch(() => tree.add(entry.path.split("/"), link));
    yield* progress({ label: "blocks", done: ++sums.files, bytes: sums.bytes });
  });

  yield* Stream.runForEach(entries, add);
  const root = yield* inScratch(() => tree.finish(put));
  return { root, used, ...sums };
});
