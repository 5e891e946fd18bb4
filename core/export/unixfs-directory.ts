import { code, encode, prepare } from "@ipld/dag-pb";
import { murmur3128 } from "@multiformats/murmur3";
import { UnixFS } from "ipfs-unixfs";
import { CID } from "multiformats/cid";
import { failure } from "../base/error.ts";
import { type Block, blockOf } from "./ipfs-block.ts";

/** A CID, and the bytes of all blocks below it. */
export interface Link {
  readonly cid: string;
  readonly size: number;
}

export interface Named extends Link {
  readonly name: string;
  /** What `nameHash` gives. */
  readonly hash: string;
}

export type Put = (block: Block) => Promise<void>;

/** A larger folder is sharded, so that one new entry changes little of it. */
const mostUnsharded = 256;

/** Each of its bytes is the name's bucket at one level of a sharded folder. */
export const nameHash = async (name: string): Promise<string> => {
  const { digest } = await murmur3128.digest(Buffer.from(name));
  return Buffer.from(digest.subarray(0, 8)).toString("hex").toUpperCase();
};

type Labelled = Link & { readonly name: string };

const putNode = async (data: UnixFS, links: Labelled[], put: Put) => {
  const Links = links.map(({ name, size, cid }) => ({
    Name: name,
    Tsize: size,
    Hash: CID.parse(cid),
  }));
  const block = blockOf(code, encode(prepare({ Data: data.marshal(), Links })));
  await put(block);
  const size = links.reduce((sum, link) => sum + link.size, block.bytes.length);
  return { cid: block.cid.toString(), size };
};

const putShard = (links: Labelled[], put: Put): Promise<Link> => {
  const used = links
    .map(({ name }) => 1n << BigInt(`0x${name.slice(0, 2)}`))
    .reduce((all, bit) => all | bit)
    .toString(16);
  const data = new UnixFS({
    type: "hamt-sharded-directory",
    data: Buffer.from(used.length % 2 === 0 ? used : `0${used}`, "hex"),
    fanout: 256n,
    hashType: BigInt(murmur3128.code),
  });
  return putNode(data, links, put);
};

const bucketOf = (entry: Named, level: number): string =>
  entry.hash.slice(level * 2, level * 2 + 2);

/** A shard's links for entries that stand in the order of their hashes. */
const shardLinks = async (entries: Named[], level: number, put: Put) => {
  const buckets = new Map<string, Named[]>();
  for (const entry of entries) {
    const label = bucketOf(entry, level);
    if (label === "")
      throw failure(
        "refused",
        `IPFS cannot tell ${entry.name} from another name.`,
      );
    if (!buckets.has(label)) buckets.set(label, []);
    buckets.get(label)?.push(entry);
  }
  const links: Labelled[] = [];
  for (const [label, bucket] of buckets) {
    const [only] = bucket.length === 1 ? bucket : [];
    const below = () => shardLinks(bucket, level + 1, put);
    const link = only ?? (await putShard(await below(), put));
    links.push({ ...link, name: label + (only?.name ?? "") });
  }
  return links;
};

/**
 * Builds one UnixFS folder from entries in the order of their hashes, holding a
 * 256th of a large one. The importer library would hold the whole tree.
 */
export const makeDirectory = (put: Put) => {
  const finished: Labelled[] = [];
  let open: Named[] = [];
  const closeBuckets = async () => {
    finished.push(...(await shardLinks(open, 0, put)));
    open = [];
  };
  return {
    add: async (entry: Named): Promise<void> => {
      const last = open.length > mostUnsharded ? open.at(-1) : undefined;
      if (last && bucketOf(last, 0) !== bucketOf(entry, 0))
        await closeBuckets();
      open.push(entry);
    },
    finish: async (): Promise<Link> => {
      if (finished.length === 0 && open.length <= mostUnsharded)
        return putNode(new UnixFS({ type: "directory" }), open, put);
      await closeBuckets();
      return putShard(finished, put);
    },
  };
};
