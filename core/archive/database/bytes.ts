import crc32c from "crc-32/crc32c.js";

/** One write of a key, which is read as Latin-1 so that it sorts as its bytes do. */
export interface Entry {
  readonly key: string;
  /** LevelDB numbers its writes, and the highest of a key stands. */
  readonly sequence: number;
  /** Null deletes the key. */
  readonly value: Buffer | null;
}

/** The keys from one to another, both included. */
export interface Span {
  readonly from: string;
  readonly to: string;
}

export const allKeys: Span = { from: "", to: "\xff" };

export const overlap = (a: Span, b: Span): boolean =>
  a.from <= b.to && b.from <= a.to;

/** CRC-32C. `seed` is that of the bytes before. */
export const crc = (bytes: Uint8Array, seed = 0): number =>
  crc32c.buf(bytes, seed);

/** A CRC as LevelDB stores it. */
export const masked = (sum: number): number =>
  (((sum >>> 15) | (sum << 17)) + 0xa282ead8) >>> 0;

/** In tables and manifests, a key ends in eight bytes: its type and sequence. */
export const plainKey = (stored: Buffer): string =>
  stored.toString("latin1", 0, stored.length - 8);

/** Reads fields in turn, and throws if one runs past the end. */
export class Cursor {
  readonly bytes: Buffer;
  at: number;

  constructor(bytes: Buffer, at = 0) {
    this.bytes = bytes;
    this.at = at;
  }

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  varint(): number {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = this.bytes.readUInt8(this.at++);
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  take(length: number): Buffer {
    if (this.at + length > this.bytes.length) throw new RangeError("too short");
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  /** Bytes that have their length before them. */
  sized(): Buffer {
    return this.take(this.varint());
  }
}
