import { createHash, hash, subtle } from "node:crypto";
import { closeSync, fstatSync, open, read } from "node:fs";
import { promisify } from "node:util";

const openFile = promisify(open);
const readInto = promisify(read);

const bufferSize = 4 << 20;
/** Hashing less takes no longer than handing it to another thread. */
const worthAThread = 1 << 16;
/** A buffer for each read would wait for the collector. */
const spareBuffers: Buffer[] = [];

const hashWhole = async (bytes: Uint8Array<ArrayBuffer>): Promise<string> =>
  bytes.length < worthAThread
    ? hash("sha256", bytes)
    : Buffer.from(await subtle.digest("SHA-256", bytes)).toString("hex");

/**
 * A file's SHA-256. One that fits the buffer is hashed in the thread pool, so
 * several at once use several cores. `onRead` may throw to end a long one.
 */
export const hashFile = async (
  path: string,
  onRead: (length: number) => void = () => {},
): Promise<string> => {
  const file = await openFile(path, "r");
  const buffer = spareBuffers.pop() ?? Buffer.allocUnsafeSlow(bufferSize);
  const next = async () => {
    const { bytesRead } = await readInto(file, buffer, 0, bufferSize, null);
    onRead(bytesRead);
    return buffer.subarray(0, bytesRead) as Uint8Array<ArrayBuffer>;
  };
  try {
    let bytes = await next();
    if (bytes.length === fstatSync(file).size) return await hashWhole(bytes);
    const sum = createHash("sha256");
    for (; bytes.length > 0; bytes = await next()) sum.update(bytes);
    return sum.digest("hex");
  } finally {
    spareBuffers.push(buffer);
    closeSync(file);
  }
};
