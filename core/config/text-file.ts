import { readFile } from "node:fs/promises";
import * as Effect from "effect/Effect";
import { type BumpError, failure, messageOf } from "../base/error.ts";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** By the byte-order mark, or else by the zero half of a first ASCII letter. */
export const encodingOf = ([a, b]: Uint8Array): Encoding => {
  if ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b !== 0)) return "utf-16be";
  return "utf-8";
};

/** Text as any editor saves it. What is no valid UTF-8 is Windows-1252. */
export const decodeText = (bytes: Uint8Array): string => {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
};

/** Reads a file that a user wrote. `role` says what it was wanted for. */
export const readTextFile = (
  path: string,
  role: string,
): Effect.Effect<string, BumpError> =>
  Effect.tryPromise({
    try: async () => decodeText(await readFile(path)),
    catch: (cause) =>
      failure(
        "config",
        `Cannot read ${role} ${path} (${messageOf(cause)}). Check the path and its permissions.`,
      ),
  });

/** A reader of such files, from a parser that throws its failure. */
export const textFileReader =
  <A>(role: string, parse: (path: string, text: string) => A) =>
  (path: string) =>
    Effect.tryMap(readTextFile(path, role), {
      try: (text) => parse(path, text),
      catch: (cause) => cause as BumpError,
    });
