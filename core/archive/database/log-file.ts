import { Cursor, crc, type Entry, masked } from "./bytes.ts";

const blockSize = 32_768;
const headerSize = 7;
const [whole, first, last] = [1, 2, 4];

export interface LogRecord {
  readonly bytes: Buffer;
  /** What cannot be read between the record before and this one. */
  readonly skipped?: Buffer;
}

export interface LogFile {
  readonly records: ReadonlyArray<LogRecord>;
  /** What follows the last record. */
  readonly rest: Buffer;
  /** Whether `rest` is other than a write that a crash cut short. */
  readonly endsBadly: boolean;
}

const roomAt = (at: number): number => blockSize - (at % blockSize);

const hasChecksum = (file: Buffer, at: number, end: number): boolean =>
  masked(crc(file.subarray(at + 6, end))) === file.readUInt32LE(at);

/** The checksum covers the type and the data, but not the length. */
const fragmentAt = (file: Buffer, at: number) => {
  const type = file[at + 6] ?? 0;
  if (type < whole || type > last) return undefined;
  const end = at + headerSize + file.readUInt16LE(at + 4);
  const fits = end <= file.length && end - at <= roomAt(at);
  return fits && hasChecksum(file, at, end) ? { type, end } : undefined;
};

const isZero = (bytes: Buffer): boolean => bytes.every((byte) => byte === 0);

/** A kill leaves a fragment short, and a power cut may leave zeros in it. */
const isTorn = (file: Buffer, at: number): boolean => {
  const rest = file.subarray(at);
  if (rest.length < headerSize || isZero(rest)) return true;
  if (rest.includes(Buffer.alloc(32))) return true;
  const size = headerSize + rest.readUInt16LE(4);
  const isShort = size > rest.length && size <= roomAt(at);
  return isShort && !hasChecksum(file, at, file.length);
};

/**
 * The sound records of a log or a manifest. After a fault LevelDB drops the
 * rest of the block; this looks for the next record byte by byte.
 */
export const readLog = (file: Buffer): LogFile => {
  const records: LogRecord[] = [];
  let parts: Buffer[] | undefined;
  let [recordEnd, recordStart] = [0, 0];
  let fault: number | undefined;
  for (let at = 0; at < file.length; ) {
    const room = roomAt(at);
    if (room < headerSize && isZero(file.subarray(at, at + room))) {
      at += room;
      continue;
    }
    const fragment = fragmentAt(file, at);
    if (fragment === undefined) {
      fault ??= at;
      parts = undefined;
      at += 1;
      continue;
    }
    const { type, end } = fragment;
    const begins = type === whole || type === first;
    if (begins === (parts !== undefined)) fault ??= at;
    if (begins) [parts, recordStart] = [[], at];
    parts?.push(file.subarray(at + headerSize, end));
    at = end;
    if (parts === undefined || (type !== whole && type !== last)) continue;
    records.push({
      bytes: Buffer.concat(parts),
      skipped:
        fault === undefined ? undefined : file.subarray(recordEnd, recordStart),
    });
    [parts, fault, recordEnd] = [undefined, undefined, end];
  }
  const endsBadly = fault !== undefined && !isTorn(file, fault);
  return { records, rest: file.subarray(recordEnd), endsBadly };
};

/** The sequence numbers of a log's record: its first, and the next record's first. */
export const sequencesOf = (batch: Buffer) => {
  const start = batch.readUIntLE(0, 6);
  return { start, next: start + batch.readUInt32LE(8) };
};

export function* batchEntries(batch: Buffer): Generator<Entry> {
  const cursor = new Cursor(batch, 12);
  for (let { start: sequence } = sequencesOf(batch); !cursor.done; sequence++) {
    const isPut = cursor.varint() === 1;
    const key = cursor.sized().toString("latin1");
    yield { key, sequence, value: isPut ? cursor.sized() : null };
  }
}
