import { code, decode } from "@ipld/dag-pb";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { UnixFS } from "ipfs-unixfs";
import type { CID } from "multiformats/cid";
import { excerpt } from "../base/printable.ts";
import { isIntact, rawCodec } from "../export/ipfs-block.ts";
import {
  hashInPath,
  headerName,
  isCollectionPath,
  isRecordPath,
} from "../export/pack-layout.ts";
import { openSpill, type Spill } from "../export/spill.ts";
import { damaged } from "../import/decode.ts";
import type { Renaming } from "../import/destination.ts";
import {
  type Member,
  memberStream,
  openStagedCopy,
} from "../import/staged-copy.ts";

export type GetBlock = (cid: CID) => Promise<Uint8Array>;

const maxDepth = 32;

export const checkBlock = (cid: CID, bytes: Uint8Array): void => {
  if (!isIntact({ cid, bytes }))
    throw damaged(`the block ${cid} does not have the SHA-256 in its name`);
};

/**
 * Checks each block, and stops a few blocks that link to each other many times
 * from unfolding into terabytes. A file of one repeated chunk has ample room.
 */
const guarded = (get: GetBlock, seen: Spill): GetBlock => {
  let allowance = 256 << 20;
  return async (cid) => {
    const bytes = await get(cid);
    checkBlock(cid, bytes);
    const cost = Math.max(bytes.length, 4096);
    allowance += seen.has(String(cid)) ? -cost : 64 * bytes.length;
    if (allowance < 0) throw damaged("it unfolds to far more than it holds");
    await seen.set(String(cid));
    return bytes;
  };
};

const readNode = async (cid: CID, get: GetBlock, depth: number) => {
  if (depth > maxDepth) throw damaged("its folders are nested too deeply");
  const bytes = await get(cid);
  if (cid.code === rawCodec)
    return { data: new UnixFS({ type: "file", data: bytes }), links: [] };
  try {
    if (cid.code !== code) throw new Error("another codec");
    const { Data = new Uint8Array(), Links } = decode(bytes);
    return { data: UnixFS.unmarshal(Data), links: Links };
  } catch {
    throw damaged(`the block ${cid} is not part of a UnixFS folder`);
  }
};

type Node = Awaited<ReturnType<typeof readNode>>;

async function* contentOf(
  node: Node,
  get: GetBlock,
  depth: number,
): AsyncGenerator<Uint8Array> {
  if (node.data.data) yield node.data.data;
  for (const { Hash } of node.links)
    yield* contentOf(await readNode(Hash, get, depth + 1), get, depth + 1);
}

async function* exactly(path: string, size: number, bytes: Member["bytes"]) {
  let left = size;
  for await (const chunk of bytes) {
    left -= chunk.length;
    if (left < 0) break;
    yield chunk;
  }
  if (left !== 0) throw damaged(`${excerpt(path)} misstates its size`);
}

/** The header, the records and each media file once. The pages are passed over. */
const membersOf = (root: CID, get: GetBlock, seen: Spill) => {
  const isWanted = (path: string): boolean => {
    const hash = hashInPath(path);
    return hash
      ? !seen.has(hash)
      : path === headerName || isRecordPath(path) || isCollectionPath(path);
  };
  async function* walk(
    cid: CID,
    path: string,
    depth: number,
  ): AsyncGenerator<Member> {
    const wanted = isWanted(path);
    if (cid.code === rawCodec && !wanted && depth > 0) return;
    const node = await readNode(cid, get, depth);
    const { data } = node;
    if (data.isDirectory()) {
      const label = data.fanout ? (data.fanout - 1n).toString(16).length : 0;
      for (const { Name = "", Hash } of node.links) {
        // In a shard, a link with only its bucket for a name leads to another shard.
        const below = [path, Name.slice(label)].filter(Boolean).join("/");
        yield* walk(Hash, below, depth + 1);
      }
    } else if (wanted) {
      const size = Number(data.fileSize());
      await seen.set(hashInPath(path) ?? path);
      yield {
        path,
        size,
        bytes: exactly(path, size, contentOf(node, get, depth)),
      };
    }
  }
  return walk(root, "", 0);
};

/** Checks the whole board below `root`, and only then merges it. */
export const importDag = Effect.fnUntraced(function* (
  root: CID,
  get: GetBlock,
  renaming: Renaming,
) {
  const copy = yield* openStagedCopy;
  const seen = yield* openSpill();
  const members = membersOf(root, guarded(get, seen), seen);
  yield* Stream.runForEach(memberStream(members, String(root)), copy.take);
  return yield* copy.merge(renaming);
}, Effect.scoped);
