import snappy from "snappyjs";
import {
  Cursor,
  crc,
  type Entry,
  masked,
  plainKey,
  type Span,
} from "./bytes.ts";

// A table is its data blocks, a filter block, a block that locates the filter,
// an index block and a footer. Each block is followed by its compression type
// and its checksum.

const footerSize = 48;
const trailerSize = 5;
const magic = Buffer.from("57fb808b247547db", "hex");
/** A filter block ends in this byte, and any other block in zero. */
const filterMark = 11;

export interface Block {
  readonly offset: number;
  readonly size: number;
}

const blockAt = (cursor: Cursor): Block => ({
  offset: cursor.varint(),
  size: cursor.varint(),
});

const isSound = (file: Buffer, { offset, size }: Block): boolean => {
  const end = offset + size + 1;
  return (
    end + 4 <= file.length &&
    masked(crc(file.subarray(offset, end))) === file.readUInt32LE(end)
  );
};

const contentOf = (file: Buffer, { offset, size }: Block): Buffer => {
  const stored = file.subarray(offset, offset + size);
  // No Snappy stream grows more, and a damaged one must not exhaust the memory.
  return file[offset + size] === 1
    ? snappy.uncompress(stored, 32 * size)
    : stored;
};

function* pairsOf(content: Buffer): Generator<[key: Buffer, value: Buffer]> {
  const restarts = content.readUInt32LE(content.length - 4);
  const cursor = new Cursor(content.subarray(0, -4 * (restarts + 1)));
  for (let key = Buffer.alloc(0); !cursor.done; ) {
    const [shared, own] = [cursor.varint(), cursor.varint()];
    const length = cursor.varint();
    key = Buffer.concat([key.subarray(0, shared), cursor.take(own)]);
    yield [key, cursor.take(length)];
  }
}

/** By key, and the newest of a key first. It throws if the block makes no sense. */
export function* blockEntries(file: Buffer, block: Block): Generator<Entry> {
  for (const [key, value] of pairsOf(contentOf(file, block))) {
    yield {
      key: plainKey(key),
      sequence: key.readUIntLE(key.length - 7, 6),
      value: key[key.length - 8] === 1 ? value : null,
    };
  }
}

const readFooter = (file: Buffer) => {
  if (file.length < footerSize || !file.subarray(-8).equals(magic)) return;
  const cursor = new Cursor(file.subarray(-footerSize, -8));
  // The footer has no checksum. Its numbers are short, and zeros follow them.
  const used = cursor.bytes.findLastIndex((byte) => byte !== 0) + 1;
  if (used > 24) return;
  const [meta, index] = [blockAt(cursor), blockAt(cursor)];
  const intact = cursor.at === used && isSound(file, index);
  return intact ? { meta, index } : undefined;
};

/** The blocks that an index names, each with a key that none of its own exceeds. */
const listedIn = (file: Buffer, index: Block) =>
  Array.from(pairsOf(contentOf(file, index)), ([key, value]) => ({
    key,
    block: blockAt(new Cursor(value)),
  }));

/** Whether every byte is as LevelDB wrote it. */
export const isSoundTable = (file: Buffer): boolean => {
  const footer = readFooter(file);
  return (
    footer !== undefined &&
    isSound(file, footer.meta) &&
    [footer.meta, footer.index].every((index) =>
      listedIn(file, index).every(({ block }) => isSound(file, block)),
    )
  );
};

/** Without an index, a block ends where the checksum of its bytes is found. */
const findBlock = (file: Buffer, offset: number): Block | undefined => {
  let [sum, summed] = [0, offset];
  for (let at = offset; at + trailerSize <= file.length; at++) {
    if ((file[at] ?? 0) > 1) continue;
    sum = crc(file.subarray(summed, at + 1), sum);
    summed = at + 1;
    if (masked(sum) === file.readUInt32LE(summed))
      return { offset, size: at - offset };
  }
  return undefined;
};

export interface TableParts {
  readonly sound: ReadonlyArray<Block>;
  readonly bad: ReadonlyArray<Block>;
  /** Where the keys lay that cannot be read. */
  readonly lost: ReadonlyArray<Span>;
}

const after = (key: string): string => `${key}\0`;

const walkBlocks = (file: Buffer, span: Span): TableParts => {
  const sound: Block[] = [];
  let { from } = span;
  let block = findBlock(file, 0);
  while (block !== undefined) {
    if (contentOf(file, block).at(-1) === filterMark)
      return { sound, bad: [], lost: [] };
    sound.push(block);
    for (const { key } of blockEntries(file, block)) from = after(key);
    block = findBlock(file, block.offset + block.size + trailerSize);
  }
  return { sound, bad: [], lost: from > span.to ? [] : [{ ...span, from }] };
};

/** Sorts a table's data blocks into sound and bad. `span` holds all of its keys. */
export const tableParts = (file: Buffer, span: Span): TableParts => {
  const footer = readFooter(file);
  if (footer === undefined) return walkBlocks(file, span);
  const [sound, bad, lost]: [Block[], Block[], Span[]] = [[], [], []];
  let { from } = span;
  for (const { key, block } of listedIn(file, footer.index)) {
    const bound = plainKey(key);
    const [to = bound] = [bound, span.to].sort();
    if (isSound(file, block)) sound.push(block);
    else {
      bad.push(block);
      if (from <= to) lost.push({ from, to });
    }
    from = after(bound);
  }
  return { sound, bad, lost };
};
