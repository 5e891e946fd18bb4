import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { type Input, isTar } from "../input.ts";

// Telling a backup from other things loads none of its parsers.

const opening = (head: Buffer) => head.toString("latin1", 0, 512);

const openings = {
  sql: /^(?:\xef\xbb\xbf)?\s*(?:--\s|#\s|\/\*|(?:set|use|create|drop|insert|replace|lock|start) )/i,
  csv: /^(?:(?:"?\d+"?,){4}|"?(?:doc_id|num)"?,)/,
  archive: /^\x6d\xe2\x99\x81/,
};

export const syntaxOf = ({ head }: Input) =>
  (["sql", "csv", "archive"] as const).find((syntax) =>
    openings[syntax].test(opening(head)),
  );

/** Of the files in a folder, a tar or a zip, those that are read. */
export const memberName = /\.(bson|sql|csv|archive)(?:\.(?:gz|bz2|xz|zst))?$/i;

export const isZip = ({ head }: Input): boolean =>
  head.length > 30 && head.readUInt32LE(0) === 0x04034b50;

/** Of a tar or a zip. The entries of folders have no content to pass over. */
const firstFileName = (input: Input): string => {
  const { head } = input;
  for (let at = 0; at + 30 < head.length; ) {
    const [start, length] = isZip(input)
      ? [at + 30, head.readUInt16LE(at + 26)]
      : [at, 100];
    const [name = ""] = head
      .toString("latin1", start, start + length)
      .split("\0");
    if (!name.endsWith("/")) return name;
    at = isZip(input) ? start + length + head.readUInt16LE(at + 28) : at + 512;
  }
  return "";
};

export const isBackup = (input: Input): boolean => {
  if (!isZip(input) && !isTar(input)) return syntaxOf(input) !== undefined;
  const name = firstFileName(input);
  return memberName.test(name) || /(?:metadata|prelude)\.json/.test(name);
};

/** mongodump's folders at or just below `folder`: one for each database. */
export const databaseFolders = async (
  folder: string,
  depth = 2,
): Promise<string[]> => {
  const entries = await readdir(folder, { withFileTypes: true }).catch(
    () => [],
  );
  if (entries.some(({ name }) => /^(?:posts|threads)\.bson\b/.test(name)))
    return [folder];
  const found: string[] = [];
  for (const entry of depth > 0 ? entries : []) {
    if (entry.isDirectory())
      found.push(
        ...(await databaseFolders(join(folder, entry.name), depth - 1)),
      );
  }
  return found;
};
