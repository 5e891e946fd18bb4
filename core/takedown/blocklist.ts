import { basename } from "node:path";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { textFileReader } from "../config/text-file.ts";
import { readHash } from "../query/words.ts";
import type { Target } from "./journal.ts";

const cellsOf = (line: string): string[] =>
  line
    .replace(/(^|[\s,;])#.*/s, "")
    .split(/[\s,;:|"'“”‘’[\]{}\\\u200b]+/)
    .filter(Boolean);

/** A title or a row of column names has nothing that tries to be a hash. */
const isHeading = (cells: ReadonlyArray<string>): boolean =>
  !cells.some((cell) => /[0-9a-f]{16}|^[\d.]+e\+\d+$/i.test(cell));

/** Reads hashes as lists have them: one a line, `sha256sum` output, or CSV. Throws at a bad line. */
export const parseBlocklist = (path: string, text: string): Target => {
  const hashes = new Set<string>();
  for (const [at, line] of text.split(/\r\n|[\r\n]/).entries()) {
    const cells = cellsOf(line);
    const found = cells.flatMap((cell) => readHash(cell) ?? []);
    for (const hash of found) hashes.add(hash);
    if (found.length > 0 || cells.length === 0) continue;
    if (hashes.size === 0 && isHeading(cells)) continue;
    throw failure(
      "config",
      `${path}:${at + 1}: "${excerpt(line, 80)}" holds no MD5 (32 hex digits) or SHA-256 (64). Mend the line, or put # before it. Nothing was blocked.`,
    );
  }
  if (hashes.size === 0)
    throw failure(
      "config",
      `${path} holds no hash. Give a file with one MD5 or SHA-256 a line.`,
    );
  return { kind: "hashes", name: basename(path), hashes: [...hashes] };
};

export const readBlocklist = textFileReader("the blocklist", parseBlocklist);
