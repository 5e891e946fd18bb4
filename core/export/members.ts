import { hash } from "node:crypto";
import * as Effect from "effect/Effect";
import type { Entry } from "../adapter/exporter.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { bumpCommand } from "../base/shell.ts";

export const sha256Of = (data: string | Uint8Array): string =>
  hash("sha256", data);

/** Whether a relative path names something below the folder it is taken from. */
export const staysInside = (path: string): boolean =>
  path.split("/").every((part) => !/^\.{0,2}$|[\\\0\n]/.test(part));

export const leadsOut = (path: string) =>
  failure(
    "refused",
    `The path "${excerpt(path)}" leads out of the export, so the export was stopped.`,
  );

/** The bytes of an entry that has them at hand. */
export const heldBytes = (entry: Entry): Uint8Array | undefined => {
  if ("text" in entry) return Buffer.from(entry.text);
  return "bytes" in entry ? entry.bytes : undefined;
};

/** Keeps a rotten blob out of a backup or a publication. */
export const checkBlob = (expected: string, found: string) =>
  expected === found
    ? Effect.void
    : failure(
        "damaged",
        `The stored file ${expected} no longer has that hash. Run "${bumpCommand("verify", "--bytes", "--repair")}", mirror the board, then export again.`,
      );
