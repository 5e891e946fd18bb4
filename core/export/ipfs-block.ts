import { createHash } from "node:crypto";
import { createWriter, headerLength } from "@ipld/car/buffer-writer";
import { varint } from "multiformats";
import { CID } from "multiformats/cid";
import { create as digest } from "multiformats/hashes/digest";

export interface Block {
  readonly cid: CID;
  readonly bytes: Uint8Array;
}

export const rawCodec = 0x55;
const sha256Code = 0x12;

const hashOf = (bytes: Uint8Array) =>
  createHash("sha256").update(bytes).digest();

export const blockOf = (codec: number, bytes: Uint8Array): Block => ({
  cid: CID.createV1(codec, digest(sha256Code, hashOf(bytes))),
  bytes,
});

export const isIntact = ({ cid, bytes }: Block): boolean =>
  cid.multihash.code === sha256Code &&
  hashOf(bytes).equals(cid.multihash.digest);

export const carHeader = (root: CID): Uint8Array => {
  const roots = [root];
  const buffer = new ArrayBuffer(headerLength({ roots }));
  return createWriter(buffer, { roots }).close();
};

/** Gathers blocks as the sections of a CAR, and hands them on in large pieces. */
export const batching = (
  limit: number,
  send: (sections: Buffer, first: CID) => Promise<unknown>,
) => {
  let parts: Uint8Array[] = [];
  let size = 0;
  let first: CID | undefined;
  const flush = async (): Promise<void> => {
    if (first === undefined) return;
    const batch = [Buffer.concat(parts), first] as const;
    [parts, size, first] = [[], 0, undefined];
    await send(...batch);
  };
  const put = async ({ cid, bytes }: Block): Promise<void> => {
    const length = cid.bytes.length + bytes.length;
    const prefix = new Uint8Array(varint.encodingLength(length));
    parts.push(varint.encodeTo(length, prefix), cid.bytes, bytes);
    first ??= cid;
    size += length;
    if (size >= limit) await flush();
  };
  return { put, flush };
};
