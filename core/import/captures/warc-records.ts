import { AsyncIterReader, LimitReader } from "warcio";
import { failure } from "../../base/error.ts";

// warcio's readers do the framing. Its parser is not used: it never returns
// from a cut record, and holds headers and chunks of any size in memory.

/** By lower-case name. */
export type Fields = ReadonlyMap<string, string>;

export interface WarcRecord {
  readonly fields: Fields;
  readonly block: LimitReader;
}

const maxLineBytes = 64 << 10;
const maxLines = 500;

const cut = () => failure("damaged", "it is cut short");
const garbled = () => failure("damaged", "a record is damaged");

/** Nothing if they do not end within the limits. */
const readFields = async (reader: AsyncIterReader | LimitReader) => {
  const fields = new Map<string, string>();
  for (let count = 0; count < maxLines; count++) {
    const line = await reader.readline(maxLineBytes);
    if (!line.endsWith("\n")) return undefined;
    if (line.trim() === "") return fields;
    const colon = line.indexOf(":");
    const name = line.slice(0, Math.max(colon, 0)).toLowerCase();
    fields.set(name, line.slice(colon + 1).trim());
  }
  return undefined;
};

/** Reads what is left of a record. It throws if the file ends first. */
export const finish = async ({ block }: WarcRecord): Promise<void> => {
  for await (const _ of block);
  if (block.limit > 0) throw cut();
};

/** The records of an unpacked WARC. It throws `damaged` where they stop making sense. */
export async function* readRecords(
  bytes: AsyncIterable<Buffer>,
): AsyncGenerator<WarcRecord> {
  const reader = new AsyncIterReader(bytes, null);
  for (let blanks = 0; blanks < maxLines; blanks++) {
    const line = await reader.readline(maxLineBytes);
    if (line === "") return;
    if (line.trim() === "") continue;
    if (!line.endsWith("\n") && line.length < 10) throw cut();
    if (!line.startsWith("WARC/")) break;
    const fields = await readFields(reader);
    if (!fields && (await reader.readline(1)) === "") throw cut();
    const length = fields?.get("content-length") ?? "";
    if (!fields || !/^\d{1,15}$/.test(length)) break;
    const record = { fields, block: new LimitReader(reader, Number(length)) };
    yield record;
    await finish(record);
    blanks = 0;
  }
  throw garbled();
}

/** The head of the HTTP reply in a record, if it holds one. */
export const readHead = async ({ block }: WarcRecord) => {
  const line = await block.readline(maxLineBytes);
  const status = /^HTTP\/[\d.]+ (\d{3})/.exec(line)?.[1];
  const headers = status && (await readFields(block));
  return headers ? { status: Number(status), headers } : undefined;
};

/** Hands on the body that follows the head, unchunked, and tells whether it is whole. */
export const readBody = async (
  { block, fields }: WarcRecord,
  headers: Fields,
  write: (chunk: Uint8Array) => void,
): Promise<boolean> => {
  const copy = async () => {
    for await (const chunk of block) write(chunk);
  };
  const isWhole = !fields.has("warc-truncated");
  if (!/chunked/i.test(headers.get("transfer-encoding") ?? "")) {
    const isShort = block.limit < Number(headers.get("content-length"));
    await copy();
    return isWhole && !isShort;
  }
  for (let isFirst = true; ; isFirst = false) {
    const line = await block.readlineRaw(256);
    if (line === null) return false;
    const text = Buffer.from(line).toString("latin1");
    const digits = /^([\da-f]{1,12}) *(?:;.*)?\r?\n$/i.exec(text)?.[1];
    if (digits === undefined) {
      // Some writers unchunk a body and keep its header.
      if (isFirst) write(line);
      if (isFirst) await copy();
      return isWhole && isFirst;
    }
    const size = Number.parseInt(digits, 16);
    if (size === 0) return isWhole;
    const after = Math.max(0, block.limit - size);
    block.setLimitSkip(block.limit - after);
    await copy();
    block.setLimitSkip(block.limit + after);
    await block.readlineRaw(2);
  }
};
