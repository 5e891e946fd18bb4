import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";
import { replaceFile } from "../../base/disk.ts";
import { syncFolder } from "../../base/sync.ts";
import { crc } from "./bytes.ts";
import { logName, numbered, numberIn } from "./manifest.ts";

export const sealName = "SEAL";

/**
 * How far LevelDB's files have come at least: by itself, a log that was cut
 * looks like one that a crash ended. A seal is written after what it vouches
 * for is durable, so an old one is still true. That is why it needs no sync,
 * and why a release that knows nothing of it may use the archive in between.
 */
export interface Seal {
  readonly manifest: number;
  /** Zero until the database is closed. */
  readonly manifestSize: number;
  readonly log: number;
  readonly logSize: number;
  /** No table had been written to by anything but LevelDB before this time. */
  readonly checkedAt: number;
}

const withChecksum = (body: string): string =>
  `${body}${(crc(Buffer.from(body)) >>> 0).toString(16).padStart(8, "0")}\n`;

/** It has one length, and is within one sector, so it can be written in place. */
const sealText = (seal: Seal): string =>
  withChecksum(JSON.stringify(seal).padEnd(150));

export const parseSeal = (file: Buffer): Seal | undefined => {
  const text = file.toString("latin1");
  const body = text.slice(0, -9);
  return body && text === withChecksum(body) ? JSON.parse(body) : undefined;
};

/** Keeps the seal of a database that this process has just opened. */
export const openSeal = async (path: string, checkedAt: number) => {
  const sizeOf = (name: string): number =>
    statSync(join(path, name), { throwIfNoEntry: false })?.size ?? 0;
  const newestLog = () => numbered(readdirSync(path), logName).at(-1) ?? "";
  const manifest = readFileSync(join(path, "CURRENT"), "latin1").trim();
  let log = newestLog();
  let seal: Seal = {
    manifest: numberIn(manifest),
    manifestSize: 0,
    log: numberIn(log),
    logSize: 0,
    checkedAt,
  };
  const file = join(path, sealName);
  // LevelDB does not sync the names of its new `CURRENT` and logs.
  await syncFolder(path);
  if (!existsSync(file)) await replaceFile(file, sealText(seal));
  const descriptor = openSync(file, "r+");
  let isClosed = false;
  const update = (change: () => Partial<Seal>): void => {
    if (isClosed) return;
    try {
      seal = { ...seal, ...change() };
      writeSync(descriptor, sealText(seal), 0);
    } catch {
      // The seal that stays is true as well, and the commit must not fail.
    }
  };
  update(() => ({}));
  return {
    /** Await it after a synced write, and before the next begins. */
    committed: async (): Promise<void> => {
      if (sizeOf(log) <= seal.logSize) {
        log = newestLog();
        await syncFolder(path);
      }
      update(() => ({ log: numberIn(log), logSize: sizeOf(log) }));
    },
    /** Call it once LevelDB is closed. `unharmed`: no table was found changed. */
    close: (unharmed: boolean): void => {
      if (unharmed)
        update(() => ({
          manifestSize: sizeOf(manifest),
          checkedAt: Date.now(),
        }));
      isClosed = true;
      closeSync(descriptor);
    },
  };
};
