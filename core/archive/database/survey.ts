import { statSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { codeOf } from "../../base/error.ts";
import {
  absent,
  altered,
  type Damage,
  repairBegun,
  repairMark,
  rewrittenEnding,
} from "./damage.ts";
import { readLog, sequencesOf } from "./log-file.ts";
import {
  fileName,
  logName,
  type Manifest,
  numbered,
  numberIn,
  readManifest,
  tableName,
} from "./manifest.ts";
import { parseSeal, type Seal, sealName } from "./seal.ts";

/** Writes that a log has lost. They may have been to any key. */
export interface LostWrites {
  readonly file: string;
  /** Their sequence numbers were lower than this. */
  readonly before: number;
  /** Their bytes, as far as there are any. */
  readonly remains?: Buffer;
}

/** What a database's folder holds, but for the contents of its tables. */
export interface Survey {
  readonly names: ReadonlyArray<string>;
  readonly seal?: Seal;
  /** Left out if none can be trusted. */
  readonly manifest?: Manifest;
  /** The sound records of the logs, in order. */
  readonly batches: ReadonlyArray<Buffer>;
  readonly lostWrites: ReadonlyArray<LostWrites>;
  readonly damage: ReadonlyArray<Damage>;
}

/** Undefined if the file is not there, or the disk cannot give it. */
export const readIfAble = (path: string, name: string) =>
  readFile(join(path, name)).catch((cause: unknown) => {
    if (codeOf(cause) === "ENOENT" || codeOf(cause) === "EIO") return undefined;
    throw cause;
  });

export const namesIn = (path: string): Promise<string[]> =>
  readdir(path).catch((cause: unknown) => {
    if (codeOf(cause) === "ENOENT") return [];
    throw cause;
  });

/** Whether the folder was ever in use. An empty log may be that of a first opening. */
export const holdsRecords = async (path: string): Promise<boolean> =>
  (await namesIn(path)).some(
    (name) =>
      tableName.test(name) ||
      name === sealName ||
      (logName.test(name) &&
        statSync(join(path, name), { throwIfNoEntry: false })?.size !== 0),
  );

const manifestName = /^MANIFEST-\d+$/;

/** The manifest that CURRENT names, or else the newest. */
const chooseManifest = async (path: string, damage: Damage[]) => {
  const text = (await readIfAble(path, "CURRENT"))?.toString("latin1");
  const named = /^(MANIFEST-\d+)\n$/.exec(text ?? "")?.[1];
  const bytes = named && (await readIfAble(path, named));
  if (bytes) return { name: named, bytes };
  const what = named ? `names ${named}, which ${absent}` : "names no manifest";
  damage.push({ file: "CURRENT", what: text === undefined ? absent : what });
  const name = numbered(await namesIn(path), manifestName).at(-1);
  const newest = name && (await readIfAble(path, name));
  return newest ? { name, bytes: newest } : undefined;
};

const surveyManifest = async (
  path: string,
  seal: Seal | undefined,
  damage: Damage[],
): Promise<Manifest | undefined> => {
  const chosen = await chooseManifest(path, damage);
  if (chosen === undefined) return undefined;
  const { name, bytes } = chosen;
  const distrust = (what: string) => void damage.push({ file: name, what });
  if (seal && numberIn(name) < seal.manifest)
    return distrust("is older than the files beside it");
  const { records, endsBadly } = readLog(bytes);
  if (endsBadly || records.some(({ skipped }) => skipped))
    return distrust(altered);
  const least = seal?.manifest === numberIn(name) ? seal.manifestSize : 0;
  if (bytes.length < least) return distrust("is cut short");
  return readManifest(records) ?? distrust("is cut short");
};

const surveyLogs = async (
  path: string,
  { names, seal, manifest }: Pick<Survey, "names" | "seal" | "manifest">,
  damage: Damage[],
) => {
  const batches: Buffer[] = [];
  const lostWrites: LostWrites[] = [];
  const oldest = manifest?.log ?? 0;
  const owed = manifest ? [oldest, seal?.log ?? 0].filter(Boolean) : [];
  const files = new Set([...names, ...owed.map((log) => fileName(log, "log"))]);
  let expected: number | undefined;
  for (const file of numbered([...files], logName)) {
    if (numberIn(file) < oldest) continue;
    const lose = (what: string, before: number, remains?: Buffer) => {
      damage.push({ file, what });
      lostWrites.push({ file, before, remains });
    };
    const vouched = seal?.log === numberIn(file) ? seal : undefined;
    const bytes = await readIfAble(path, file);
    if (bytes === undefined) {
      const wasEmpty = vouched?.logSize === 0 && vouched.manifestSize > 0;
      if (wasEmpty) damage.push({ file, what: absent });
      else lose(absent, Number.POSITIVE_INFINITY);
      continue;
    }
    const { records, rest, endsBadly } = readLog(bytes);
    for (const { bytes: batch, skipped } of records) {
      const { start, next } = sequencesOf(batch);
      const most = expected ?? (manifest ? manifest.sequence + 1 : start);
      if (skipped && start === expected) damage.push({ file, what: altered });
      else if (skipped) lose(altered, start, skipped);
      else if (start > most) lose("follows writes that are in no file", start);
      batches.push(batch);
      expected = next;
    }
    // Past the seal, whatever cannot be read is a write that a crash ended.
    const isShort = bytes.length - rest.length < (vouched?.logSize ?? 0);
    if (isShort || (endsBadly && !vouched)) {
      const isCut = bytes.length < (vouched?.logSize ?? 0);
      lose(isCut ? "is cut short" : altered, Number.POSITIVE_INFINITY, rest);
    }
  }
  return { batches, lostWrites };
};

/** Reads in the order that leaves each file no older than those that vouch for it. */
export const survey = async (path: string): Promise<Survey> => {
  const damage: Damage[] = [];
  const sealFile = await readIfAble(path, sealName);
  const seal = sealFile && parseSeal(sealFile);
  if (sealFile && !seal) damage.push({ file: sealName, what: altered });
  const manifest = await surveyManifest(path, seal, damage);
  const names = await namesIn(path);
  const logs = await surveyLogs(path, { names, seal, manifest }, damage);
  for (const file of names.filter((name) => name.endsWith(rewrittenEnding)))
    damage.push({ file, what: "is a bad table that LevelDB has rewritten" });
  if (names.includes(repairMark)) damage.push(repairBegun);
  return { names, seal, manifest, ...logs, damage };
};
