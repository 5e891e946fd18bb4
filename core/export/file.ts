import { mkdir, open, rename, rm, stat } from "node:fs/promises";
import { dirname } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { onDisk } from "../base/disk.ts";
import type { BumpError } from "../base/error.ts";
import { bytesOf, type Container } from "./container.ts";

type Put = (bytes: Uint8Array) => Promise<unknown>;

const pour = <R>(
  source: Stream.Stream<Uint8Array, BumpError, R>,
  place: string,
  put: Put,
) =>
  Stream.runFoldEffect(source, 0, (size, bytes) =>
    Effect.as(
      onDisk(place, () => put(bytes)),
      size + bytes.length,
    ),
  );

const toStandardOutput: Put = (bytes) =>
  new Promise<void>((resolve, reject) => {
    process.stdout.write(bytes, (error) => (error ? reject(error) : resolve()));
  });

/**
 * Writes one file and gives its size. It appears whole or not at all, so a
 * failed export never spoils an earlier one. No path, or `-`, is standard output.
 */
export const writeFile = Effect.fnUntraced(function* <R>(
  source: Stream.Stream<Uint8Array, BumpError, R>,
  path: string | undefined,
) {
  if (path === undefined || path === "-") {
    return yield* pour(source, "standard output", toStandardOutput);
  }
  const there = yield* onDisk(path, () => stat(path).catch(() => undefined));
  // A device or a pipe must be written into, not replaced.
  const inPlace = there !== undefined && !there.isFile();
  const draft = inPlace
    ? path
    : `${dirname(path)}/.bump-${crypto.randomUUID()}`;
  const file = yield* Effect.acquireRelease(
    onDisk(path, async () => {
      if (there === undefined) await mkdir(dirname(path), { recursive: true });
      return open(draft, "w");
    }),
    (opened) =>
      Effect.ignore(
        onDisk(path, async () => {
          await opened.close();
          if (!inPlace) await rm(draft, { force: true });
        }),
      ),
  );
  const size = yield* pour(source, path, (bytes) => file.appendFile(bytes));
  if (!inPlace) yield* onDisk(path, () => rename(draft, path));
  return size;
}, Effect.scoped);

export const writeText: Container = (entries, out) =>
  Effect.map(writeFile(Stream.flatMap(entries, bytesOf), out), (bytes) => ({
    files: 1,
    bytes,
  }));

/** Headers, padding and small members would each cost a system call. */
export const inBatches = (source: AsyncIterable<Uint8Array>) => {
  const chunks = source[Symbol.asyncIterator]();
  const next = async () => {
    const batch: Uint8Array[] = [];
    for (let size = 0; size < 1 << 20; ) {
      const chunk = await chunks.next();
      if (chunk.done) break;
      batch.push(chunk.value);
      size += chunk.value.length;
    }
    return { done: batch.length === 0, value: Buffer.concat(batch) };
  };
  // With no `return`, a failed export need not wait for bytes that never come.
  return { [Symbol.asyncIterator]: () => ({ next }) };
};
