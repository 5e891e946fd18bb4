import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";

/**
 * A word that can be found in any file that holds it. LevelDB's compression
 * replaces four bytes that it has seen before and FTS5 drops the start that a
 * word shares with its neighbour, so the word is random and its end is sought.
 */
export const secret = (name: string) =>
  [...createHash("sha256").update(name).digest().subarray(0, 24)]
    .map((byte) => String.fromCharCode(97 + (byte % 26)))
    .join("");

/** The files of an archive that hold a secret word, or these bytes. */
export const traces = (archive: string, sought: string | Buffer) => {
  const needle = typeof sought === "string" ? sought.slice(8, 20) : sought;
  return readdirSync(archive, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => readFileSync(path).includes(needle))
    .map((path) => relative(archive, path));
};
