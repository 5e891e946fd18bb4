import { createHash, randomUUID } from "node:crypto";
import {
  close,
  closeSync,
  createReadStream,
  existsSync,
  mkdirSync,
  openSync,
  rmSync,
  writeSync,
} from "node:fs";
import { dirname, join } from "node:path";
import * as Effect from "effect/Effect";
import { diskError, onDisk, syncData } from "../disk.ts";
import { codeOf } from "../error.ts";
import { sniffLength, sniffType } from "../media/type.ts";
import { type BlobInfo, Blobs, type Staged } from "./blobs.ts";
import { ArchiveFolder } from "./folder.ts";

/** Syncing this often keeps a large file from filling the page cache, which would stall writes. */
const bytesPerSync = 16 << 20;

/** A file being written to the staging folder, and hashed on the way. */
export class Stage {
  readonly path: string;
  size = 0;
  #sha256 = createHash("sha256");
  #md5 = createHash("md5");
  #head = Buffer.alloc(0);
  #unsynced = 0;
  #file: number | undefined;
  #syncing: Promise<void> | undefined;
  #discarded = false;

  constructor(folder: string) {
    this.path = join(folder, `${process.pid}-${randomUUID()}`);
  }

  get head(): Buffer {
    return this.#head;
  }

  #measure(chunk: Uint8Array): void {
    this.#sha256.update(chunk);
    this.#md5.update(chunk);
    if (this.size < sniffLength) {
      const wanted = chunk.subarray(0, sniffLength - this.size);
      this.#head = Buffer.concat([this.#head, wanted]);
    }
    this.size += chunk.length;
  }

  /** Takes up what an earlier attempt left at `path`. */
  async adopt(): Promise<void> {
    for await (const chunk of createReadStream(this.path)) this.#measure(chunk);
  }

  /** Forgets what it holds, for a sender that starts from the beginning. */
  restart(): void {
    if (this.size === 0) return;
    try {
      this.#remove();
    } catch (cause) {
      throw diskError(this.path, cause);
    }
    this.#sha256 = createHash("sha256");
    this.#md5 = createHash("md5");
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

  async #sync(): Promise<void> {
    try {
      this.#file ??= this.#open();
      this.#unsynced = 0;
      this.#syncing = syncData(this.#file);
      await this.#syncing;
    } catch (cause) {
      throw diskError(this.path, cause);
    } finally {
      this.#syncing = undefined;
    }
  }

  async write(chunk: Uint8Array): Promise<void> {
    try {
      this.#file ??= this.#open();
      for (let at = 0; at < chunk.length; )
        at += writeSync(this.#file, chunk, at);
    } catch (cause) {
      throw diskError(this.path, cause);
    }
    this.#measure(chunk);
    this.#unsynced += chunk.length;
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
    try {
      this.#release();
    } finally {
      if (existsSync(this.path)) rmSync(this.path, { force: true });
    }
  }

  /** Syncs and closes the file, whole or not. */
  async close(): Promise<void> {
    await this.#sync();
    this.#release();
  }

  async finish(): Promise<Staged> {
    await this.close();
    return {
      path: this.path,
      sha256: this.#sha256.digest("hex"),
      md5: this.#md5.digest("hex"),
      size: this.size,
      mime: await sniffType(this.#head),
    };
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

/** Streams bytes into the blob store. */
export const storeBytes = Effect.fnUntraced(function* (
  source: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
) {
  const staged = yield* stageBytes(source);
  yield* (yield* Blobs).put(staged);
  const { path: _, ...info } = staged;
  return info satisfies BlobInfo;
}, Effect.scoped);
