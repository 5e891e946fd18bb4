import {
  lstatSync,
  mkdirSync,
  rmdirSync,
  type Stats,
  unlinkSync,
} from "node:fs";
import { join, posix } from "node:path";
import { failure } from "../base/error.ts";
import { hashFile } from "../base/hash-file.ts";
import type { Listed } from "./manifest.ts";

export const stampOf = (stats: Stats): string =>
  `${stats.size} ${Math.round(stats.mtimeMs)}`;

/**
 * The files below an export's folder, reached through no symbolic link. The
 * calls are synchronous, as for small files that is several times as fast.
 */
export class Tree {
  readonly root: string;
  readonly #checked = new Set<string>();

  constructor(root: string) {
    this.root = root;
  }

  stat(path: string): Stats | undefined {
    return lstatSync(join(this.root, path), { throwIfNoEntry: false });
  }

  /** The first step towards a folder that is not a real folder, if any. */
  #obstacle(folder: string, make: boolean): string | undefined {
    if (folder === "." || this.#checked.has(folder)) return undefined;
    const above = this.#obstacle(posix.dirname(folder), make);
    if (above !== undefined) return above;
    const stats = this.stat(folder);
    if (stats === undefined && make) mkdirSync(join(this.root, folder));
    else if (!stats?.isDirectory()) return folder;
    if (this.#checked.size >= 4096) this.#checked.clear();
    this.#checked.add(folder);
    return undefined;
  }

  makeFolder(folder: string): void {
    const obstacle = this.#obstacle(folder, true);
    if (obstacle === undefined) return;
    throw failure(
      "refused",
      `${join(this.root, obstacle)} is a link or a file where the export needs a folder. Move it away, or choose another --out.`,
    );
  }

  reaches(path: string): boolean {
    return this.#obstacle(posix.dirname(path), false) === undefined;
  }

  /** What a plain file holds: by the manifest's word if it is as it was left. */
  async hash(path: string, stats: Stats, listed: Listed | undefined) {
    if (!stats.isFile()) return undefined;
    return listed?.stamp === stampOf(stats)
      ? listed.hashes.at(-1)
      : hashFile(join(this.root, path));
  }

  /** Removes a file, and the folders that this leaves empty. */
  remove(path: string): void {
    unlinkSync(join(this.root, path));
    try {
      for (let at = posix.dirname(path); at !== "."; at = posix.dirname(at)) {
        rmdirSync(join(this.root, at));
        this.#checked.delete(at);
      }
    } catch {
      // The first folder that still holds something ends the climb.
    }
  }
}
