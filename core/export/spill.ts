import { randomUUID } from "node:crypto";
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { Level } from "level";
import { leanLevel } from "../archive/database/open.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import { onDisk } from "../base/disk.ts";

const maxRecentLength = 8 << 20;

/** A map of strings that moves to the disk as it grows, so memory stays flat. */
export class Spill {
  readonly #folder: string;
  readonly #limit: number;
  #recent = new Map<string, string>();
  #recentLength = 0;
  #db: Level<string, string> | undefined;

  constructor(folder: string, limit: number) {
    this.#folder = folder;
    this.#limit = limit;
  }

  get(key: string): string | undefined {
    return this.#recent.get(key) ?? this.#db?.getSync(key);
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  /** One writer at a time. */
  async set(key: string, value = ""): Promise<void> {
    this.#recent.set(key, value);
    this.#recentLength += key.length + value.length;
    if (
      this.#recent.size >= this.#limit ||
      this.#recentLength > maxRecentLength
    )
      await this.#flush();
  }

  async #flush(): Promise<Level<string, string>> {
    const db =
      this.#db ?? new Level(this.#folder, { ...leanLevel, cacheSize: 1 << 20 });
    await db.open();
    this.#db = db;
    const batch = db.batch();
    for (const [key, value] of this.#recent) batch.put(key, value);
    await batch.write();
    this.#recent = new Map();
    this.#recentLength = 0;
    return db;
  }

  /** Those that begin with `prefix`, in the order of their keys. */
  async *entries(prefix = ""): AsyncGenerator<[string, string]> {
    if (this.#db === undefined) {
      const found = [...this.#recent].filter(([key]) => key.startsWith(prefix));
      return yield* found.sort(([a], [b]) => (a < b ? -1 : 1));
    }
    const db = await this.#flush();
    for await (const entry of db.iterator({ gte: prefix })) {
      if (!entry[0].startsWith(prefix)) return;
      yield entry;
    }
  }

  /** The entries as lines, in pieces that are worth a write. */
  async *lines(
    line: (key: string, value: string) => string,
  ): AsyncGenerator<string> {
    let text = "";
    for await (const [key, value] of this.entries()) {
      text += `${line(key, value)}\n`;
      if (text.length < 1 << 16) continue;
      yield text;
      text = "";
    }
    yield text;
  }

  async close(): Promise<void> {
    await this.#db?.close();
  }
}

/** A folder in the archive's staging area that lasts as long as the scope. */
export const scratchFolder = Effect.flatMap(ArchiveFolder, ({ staging }) =>
  Effect.acquireRelease(
    onDisk(staging, async () => {
      const path = join(staging, `${process.pid}-${randomUUID()}`);
      await mkdir(path, { recursive: true });
      return path;
    }),
    (path) => Effect.ignore(onDisk(path, () => rm(path, { recursive: true }))),
  ),
);

export const openSpill = (limit = 5000) =>
  Effect.flatMap(scratchFolder, (folder) =>
    Effect.acquireRelease(
      Effect.sync(() => new Spill(folder, limit)),
      (spill) => Effect.ignore(onDisk(folder, () => spill.close())),
    ),
  );

/** Work on scratch files and spills, with its failures put into words. */
export const inScratch = <A>(work: (signal: AbortSignal) => Promise<A>) =>
  Effect.flatMap(ArchiveFolder, ({ staging }) => onDisk(staging, work));
