import {
  appendFileSync,
  closeSync,
  constants,
  createReadStream,
  openSync,
} from "node:fs";
import { appendFile, readdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { sha256Of, staysInside } from "./members.ts";
import type { Spill } from "./spill.ts";

/** Where a folder keeps one manifest for each export that writes into it. */
export const manifestFolder = ".bump";

/** What an export wrote at a path. After a kill it may be any of `hashes`. */
export interface Listed {
  readonly hashes: ReadonlyArray<string>;
  /** The size and time of the file as it was left, if the run got that far. */
  readonly stamp: string | null;
}

type Line = [path: string, sha256: string, stamp: string | null];

export const isExportPath = (path: string): boolean =>
  staysInside(path) && path.split("/")[0] !== manifestFolder;

/** A torn or foreign line lists nothing, which leaves its file to the user. */
const parseLine = (text: string): Line | undefined => {
  try {
    const [path, hash, stamp] = JSON.parse(text);
    return isExportPath(path) ? [path, String(hash), stamp ?? null] : undefined;
  } catch {
    return undefined;
  }
};

/** The files of one export in a folder, and those of the other exports there. */
export class Manifest {
  /** Short, and the same on every run of this export. */
  readonly id: string;
  readonly #folder: string;
  readonly #file: string;
  readonly #spill: Spill;
  #journal: number | undefined;
  #unwritten = "";

  constructor(out: string, owner: string, spill: Spill) {
    this.id = sha256Of(owner).slice(0, 12);
    this.#folder = join(out, manifestFolder);
    this.#file = join(this.#folder, `${this.id}.jsonl`);
    this.#spill = spill;
  }

  /** Where a file is written before it takes its place. */
  get draft(): string {
    return `${this.#file}.draft`;
  }

  /** The list of what this run has kept, until it replaces the last run's. */
  get #next(): string {
    return `${this.#file}.next`;
  }

  #listed(key: string): Listed | undefined {
    return JSON.parse(this.#spill.get(key) ?? "null") ?? undefined;
  }

  async #clear(): Promise<void> {
    await rm(this.draft, { force: true });
    await rm(this.#next, { force: true });
  }

  async load(): Promise<void> {
    await this.#clear();
    await writeFile(this.#next, "", { flag: "wx" });
    for (const entry of await readdir(this.#folder, { withFileTypes: true })) {
      if (!entry.isFile() || !entry.name.endsWith(".jsonl")) continue;
      const file = join(this.#folder, entry.name);
      const side = file === this.#file ? "own" : "other";
      const input = createReadStream(file);
      for await (const text of createInterface({ input })) {
        const line = parseLine(text);
        if (line === undefined) continue;
        const [path, hash, stamp] = line;
        const key = `${side} ${path}`;
        const hashes = [...(this.#listed(key)?.hashes ?? []), hash];
        await this.#spill.set(key, JSON.stringify({ hashes, stamp }));
      }
    }
  }

  own(path: string): Listed | undefined {
    return this.#listed(`own ${path}`);
  }

  other(path: string): Listed | undefined {
    return this.#listed(`other ${path}`);
  }

  /** The hash of what this run has put at the path. */
  kept(path: string): string | undefined {
    return this.#spill.get(`kept ${path}`);
  }

  /** Goes before the write, so that a killed run leaves no file unlisted. */
  announce(path: string, hash: string): void {
    const { O_APPEND, O_CREAT, O_NOFOLLOW, O_WRONLY } = constants;
    this.#journal ??= openSync(
      this.#file,
      O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW,
    );
    appendFileSync(this.#journal, `\n${JSON.stringify([path, hash, null])}`);
  }

  async #flush(): Promise<void> {
    await appendFile(this.#next, this.#unwritten);
    this.#unwritten = "";
  }

  /** One at a time. */
  async keep(...line: Line): Promise<void> {
    this.#unwritten += `${JSON.stringify(line)}\n`;
    if (this.#unwritten.length >= 1 << 16) await this.#flush();
    await this.#spill.set(`kept ${line[0]}`, line[1]);
  }

  /** What earlier runs wrote, and neither this run nor another export wants. */
  async *stale(): AsyncGenerator<[string, Listed]> {
    for await (const [key, listed] of this.#spill.entries("own ")) {
      const path = key.slice("own ".length);
      if (!this.#spill.has(`kept ${path}`) && !this.other(path))
        yield [path, JSON.parse(listed)];
    }
  }

  /** Replaces the list with what this run kept. */
  async save(): Promise<void> {
    await this.#flush();
    await rename(this.#next, this.#file);
  }

  async close(): Promise<void> {
    if (this.#journal !== undefined) closeSync(this.#journal);
    await this.#clear();
  }
}
