import { existsSync } from "node:fs";
import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import { onDisk, replaceFile } from "../base/disk.ts";
import { type BumpError, codeOf, failure } from "../base/error.ts";
import { syncFolder } from "../base/sync.ts";
import { holdsRecords } from "./database/survey.ts";

const formatVersion = 1;

export class ArchiveFolder extends Context.Tag("bump/ArchiveFolder")<
  ArchiveFolder,
  {
    readonly path: string;
    /** Derived data. It may vanish at any time, so make it before each use. */
    readonly cache: string;
    /** Files on their way into the blob store. */
    readonly staging: string;
  }
>() {}

export const folderAt = (path: string): ArchiveFolder["Type"] => ({
  path,
  cache: join(path, "cache"),
  staging: join(path, "tmp"),
});

/** Databases that a repair has replaced. */
export const damagedFolder = (archive: string): string =>
  join(archive, "damaged");

/** Where a repair builds the next database. */
export const repairFolder = (archive: string): string =>
  join(archive, "repair");

/** It stands from before format.json until the database is made. */
const creationMark = (archive: string): string => join(archive, "creating");

/** An archive that has lost its database must not be given an empty one. */
export const awaitsDatabase = async (archive: string): Promise<boolean> =>
  (existsSync(creationMark(archive)) ||
    !existsSync(join(archive, "format.json"))) &&
  !(await holdsRecords(join(archive, "db")));

/** The database's folder is durable before the mark goes. */
export const endCreation = async (archive: string): Promise<void> => {
  if (!existsSync(creationMark(archive))) return;
  await syncFolder(archive);
  await rm(creationMark(archive), { force: true }).catch(() => {});
};

const checkFormat = (file: string, text: string): void => {
  const version = Number(/"version"\s*:\s*(\d+)/.exec(text)?.[1]);
  if (!(version >= 1)) {
    throw failure(
      "damaged",
      `${file} names no format version. Restore it from a backup; for an archive of this release it holds {"format":"bump","version":${formatVersion}}.`,
    );
  }
  if (version > formatVersion) {
    throw failure(
      "refused",
      `${file} says format ${version}, and this bump reads up to format ${formatVersion}. Upgrade bump; the archive was not touched.`,
    );
  }
};

const prepare = async (path: string, create: boolean): Promise<void> => {
  const file = join(path, "format.json");
  const text = await readFile(file, "utf8").catch((cause: unknown) => {
    if (codeOf(cause) !== "ENOENT") throw cause;
  });
  if (text !== undefined) return checkFormat(file, text);
  if (!create) {
    throw failure(
      "not-found",
      `There is no archive at ${path}. Make one with "bump mirror <url>", or name yours with --archive.`,
    );
  }
  const made = await mkdir(path, { recursive: true });
  const names = await readdir(path);
  // Another bump may be making the same archive at this moment.
  if (names.includes("format.json")) return prepare(path, create);
  if (names.some((name) => ["db", "blobs", "cache", "tmp"].includes(name))) {
    throw failure(
      "usage",
      `${path} has no format.json, yet holds folders that an archive would use. Restore format.json if this is an archive, or choose an empty folder.`,
    );
  }
  // A folder above may be one that its user can pass through but not open.
  for (let at = resolve(path); at !== dirname(at); at = dirname(at)) {
    await syncFolder(dirname(at)).catch(() => {});
    if (made === undefined || at === resolve(made)) break;
  }
  await writeFile(creationMark(path), "");
  const format = { format: "bump", version: formatVersion };
  await replaceFile(file, `${JSON.stringify(format)}\n`);
};

/** Checks the archive's format, first making the archive if `create` is set. */
export const openFolder = (
  path: string,
  create: boolean,
): Effect.Effect<ArchiveFolder["Type"], BumpError> =>
  Effect.as(
    onDisk(path, () => prepare(path, create)),
    folderAt(path),
  );
