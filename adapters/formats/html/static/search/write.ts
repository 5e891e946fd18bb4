import { hash } from "node:crypto";
import MiniSearch from "minisearch";
import type { Entry } from "../../../../../core/adapter/exporter.ts";
import { identity } from "../../../../../core/model/post.ts";
import { recordText, shortJson, type ThreadRecord } from "../record.ts";
import {
  boardsPath,
  everyPart,
  type IndexedBoard,
  partPath,
  receiver,
  shardOf,
  shardOptions,
  shardPath,
  type Volume,
} from "./layout.ts";
import { termsOf } from "./terms.ts";

// Sizes in characters, on average. Whether a part or a volume ends after a
// thread depends on that thread alone, so a change to one moves no other end.
const partSize = 1 << 16;
const volumeSize = 128 * partSize;
const shardSize = 1 << 12;
/** Counted for each thread, so that a part of short threads is as cheap to write again. */
const threadCost = 2000;
/** These bound memory, however the ends fall. */
const largestPart = 4 * partSize;
const mostParts = 256;

const script = (path: string, json: string): Entry => ({
  path,
  text: `${receiver}(${json.replaceAll("<", "\\u003c")})\n`,
});

/** The numbers of the parts that have each term. */
type Holders = Map<string, number[]>;

const shardText = (terms: ReadonlyArray<[string, number[]]>): string => {
  const documents = new Map<number, string[]>();
  for (const [term, parts] of terms) {
    for (const id of parts) {
      const held = documents.get(id);
      if (held) held.push(term);
      else documents.set(id, [term]);
    }
  }
  const index = new MiniSearch(shardOptions);
  for (const [id, held] of [...documents].sort(([a], [b]) => a - b))
    index.add({ id, terms: held.join("\n") });
  return JSON.stringify(index);
};

const shardsOf = (holders: Holders, parts: number) => {
  let size = 0;
  for (const [term, held] of holders) {
    if (held.length * 2 > parts) held.splice(0, held.length, everyPart);
    size += term.length + 12 + 7 * held.length;
  }
  // Each shard also lists the parts. A power of two seldom changes.
  const wanted = Math.ceil(size / (shardSize + 40 * parts));
  const count = 1 << (32 - Math.clz32(wanted - 1));
  const shards = Array.from(
    { length: count },
    (): Array<[string, number[]]> => [],
  );
  for (const entry of holders) shards[shardOf(entry[0], count)]?.push(entry);
  return shards;
};

/** The index of one board, fed its threads by number. */
export const boardIndex = () => {
  const volumes: Volume[] = [];
  let name: string | undefined;
  let parts = 0;
  let holders: Holders = new Map();
  let records: string[] = [];
  let size = 0;

  function* endPart(): Generator<Entry> {
    if (name === undefined || records.length === 0) return;
    yield script(partPath(name, parts), `[${records.join(",\n")}]`);
    [parts, records, size] = [parts + 1, [], 0];
  }

  function* endVolume(): Generator<Entry> {
    yield* endPart();
    if (name === undefined) return;
    const shards = shardsOf(holders, parts);
    for (const [at, terms] of shards.entries())
      yield script(shardPath(name, at), shardText(terms));
    volumes.push({ name, parts, shards: shards.length });
    [name, parts, holders] = [undefined, 0, new Map()];
  }

  /** The files that this thread completes. */
  function* add(record: ThreadRecord): Generator<Entry> {
    const { thread } = record;
    const digest = hash("sha256", `${identity(thread)} ${thread.board}`, "hex");
    name ??= digest.slice(-12);
    const text = recordText(record);
    for (const term of termsOf(thread, text)) {
      const held = holders.get(term);
      if (held === undefined) holders.set(term, [parts]);
      else if (held.at(-1) !== parts) held.push(parts);
    }
    const weight = text.length + threadCost;
    records.push(text);
    size += weight;
    const chance = Number.parseInt(digest.slice(0, 8), 16) / 2 ** 32;
    if (chance * partSize < weight || size > largestPart) yield* endPart();
    if (chance * volumeSize < weight || parts === mostParts) yield* endVolume();
  }

  return { add, finish: endVolume, volumes };
};

export const boardsEntry = (boards: ReadonlyArray<IndexedBoard>): Entry =>
  script(
    boardsPath,
    shortJson(
      boards.map(({ board, folder, volumes }) => ({ board, folder, volumes })),
    ),
  );
