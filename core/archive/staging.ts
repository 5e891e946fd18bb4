import { createHash, type Hash, randomUUID } from "node:crypto";
import {
  appendFileSync,
  close,
  closeSync,
  createReadStream,
  existsSync,
  mkdirSync,
  openSync,
  rmSync,
  writevSync,
} from "node:fs";
import { dirname, sep } from "node:path";
import { setImmediate } from "node:timers/promises";
import * as Effect from "effect/Effect";
import { diskError, onDisk } from "../base/disk.ts";
import { codeOf } from "../base/error.ts";
import { syncData } from "../base/sync.ts";
import { sniffLength, sniffType } from "../model/media-type.ts";
import { Blobs, type Staged } from "./blobs.ts";
import { ArchiveFolder } from "./folder.ts";
import { diskJob } from "./off-thread.ts";

/** Syncing this often keeps a large file from filling the page cache, which would stall writes. */
const bytesPerSync = 16 << 20;

/** A file below this size is hashed and written once its connection is free again. */
const bytesPerWrite = 1 << 18;
const chunksPerWrite = 256;

const namePrefix = `${process.pid}-${randomUUID()}-`;
let named = 0;

/** A file being written to the staging folder, and hashed on the way. */
export class Stage {
  readonly path: string;
  size = 0;
  /** Of what is written so far. */
  #hashes: readonly [sha256: Hash, md5: Hash] | undefined;
  #head = Buffer.alloc(0);
  #unwritten: Uint8Array[] = [];
  #unwrittenBytes = 0;
  #unsynced = 0;
  #file: number | undefined;
  #syncing: Promise<void> | undefined;
  #discarded = false;

  constructor(folder: string) {
    this.path = `${folder}${sep}${namePrefix}${++named}`;
  }

  get head(): Buffer {
    return this.#head;
  }

  #hash(chunk: Uint8Array): void {
    this.#hashes ??= [createHash("sha256"), createHash("md5")];
    for (const hash of this.#hashes) hash.update(chunk);
    const wanted = sniffLength - this.#head.length;
    if (wanted > 0)
      this.#head = Buffer.concat([this.#head, chunk.subarray(0, wanted)]);
  }

  /** Takes up what an earlier attempt left at `path`. */
  async adopt(): Promise<void> {
    for await (const chunk of createReadStream(this.path)) {
      this.#hash(chunk);
      this.size += chunk.length;
    }
  }

  /** Forgets what it holds, for a sender that starts from the beginning. */
  restart(): void {
    if (this.size === 0) return;
    try {
      this.#remove();
    } catch (cause) {
      throw diskError(this.path, cause);
    }
    this.#hashes = undefined;
    this.#head = Buffer.alloc(0);
    this.size = 0;
  }

  #open(): number {
    if (this.#discarded) throw new Error("it was discarded");
    try {
      return openSync(this.path, "a");
    } catch (cause) {
      if (codeOf(cause) !== "ENOENT") throw cause;
      mkdirSync(dirname(this.path), { recursive: true });
      return openSync(this.path, "a");
    }
  }

  #flush(): number {
    try {
      this.#file ??= this.#open();
      const chunks = this.#unwritten;
      const written = writevSync(this.#file, chunks);
      // A short write means a full disk, which only the next one says.
      if (written < this.#unwrittenBytes)
        appendFileSync(this.#file, Buffer.concat(chunks).subarray(written));
      for (const chunk of chunks) this.#hash(chunk);
      this.#unsynced += this.#unwrittenBytes;
      this.#unwritten = [];
      this.#unwrittenBytes = 0;
      return this.#file;
    } catch (cause) {
      this.discard();
      throw diskError(this.path, cause);
    }
  }

  async #sync(): Promise<void> {
    this.#syncing = syncData(this.#flush());
    this.#unsynced = 0;
    try {
      await this.#syncing;
    } catch (cause) {
      throw diskError(this.path, cause);
    } finally {
      this.#syncing = undefined;
    }
  }

  /** The chunk must not change afterwards. */
  async write(chunk: Uint8Array): Promise<void> {
    this.#unwritten.push(chunk);
    this.#unwrittenBytes += chunk.length;
    this.size += chunk.length;
    if (
      this.#unwrittenBytes >= bytesPerWrite ||
      this.#unwritten.length >= chunksPerWrite
    )
      this.#flush();
    if (this.#unsynced >= bytesPerSync) await this.#sync();
  }

  /** A descriptor's number is reused at once, so no sync may still be waiting on it. */
  #release(): void {
    const file = this.#file;
    this.#file = undefined;
    if (file === undefined) return;
    const release = () => close(file, () => {});
    if (this.#syncing) this.#syncing.then(release, release);
    else closeSync(file);
  }

  #remove(): void {
    this.#unwritten = [];
    this.#unwrittenBytes = 0;
    try {
      this.#release();
    } finally {
      if (existsSync(this.path)) rmSync(this.path, { force: true });
    }
  }

  /** Syncs and closes a file that is not whole, for a later try to go on with. */
  async close(): Promise<void> {
    await this.#sync();
    this.#release();
  }

  async #writeWhole() {
    const bytes = Buffer.allocUnsafeSlow(this.size);
    let at = 0;
    for (const chunk of this.#unwritten.splice(0)) {
      bytes.set(chunk, at);
      at += chunk.length;
    }
    this.#head = Buffer.from(bytes.subarray(0, sniffLength));
    return await diskJob("write", [this.path, bytes], [bytes.buffer]);
  }

  #writeRest([sha256, md5]: readonly [Hash, Hash]) {
    this.#flush();
    this.#release();
    return { sha256: sha256.digest("hex"), md5: md5.digest("hex") };
  }

  async finish(): Promise<Staged> {
    // The next request goes out first.
    await setImmediate();
    try {
      const { path, size } = this;
      const { sha256, md5 } = this.#hashes
        ? this.#writeRest(this.#hashes)
        : await this.#writeWhole();
      if (this.#discarded) throw new Error("it was discarded");
      return { path, sha256, md5, size, mime: await sniffType(this.#head) };
    } catch (cause) {
      this.discard();
      throw diskError(this.path, cause);
    }
  }

  /** What cannot be removed now is left to `sweepStaging`. */
  discard(): void {
    this.#discarded = true;
    try {
      this.#remove();
    } catch {}
  }
}

/** Stages bytes for the scope: `Blobs.put` them, or they are thrown away. */
export const stageBytes = Effect.fnUntraced(function* (
  source: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
) {
  const { staging } = yield* ArchiveFolder;
  const stage = yield* Effect.acquireRelease(
    Effect.sync(() => new Stage(staging)),
    (made) => Effect.sync(() => made.discard()),
  );
  return yield* onDisk(staging, async (signal) => {
    for await (const chunk of source) {
      signal.throwIfAborted();
      await stage.write(chunk);
    }
    return stage.finish();
  });
});

/** A path at which a blob can be read for the scope, wherever the store is. */
export const localFile = Effect.fnUntraced(function* (sha256: string) {
  const blobs = yield* Blobs;
  return (
    blobs.localPath(sha256) ??
    (yield* stageBytes(yield* blobs.read(sha256))).path
  );
});
