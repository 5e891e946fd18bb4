import { readFile } from "node:fs/promises";
import * as Effect from "effect/Effect";
import { type BumpError, codeOf, failure, messageOf } from "../base/error.ts";
import { warnOnce } from "../base/reporter.ts";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** By the byte-order mark, or else by the zero half of a first ASCII letter. */
export const encodingOf = ([a, b]: Uint8Array): Encoding => {
  if ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b !== 0)) return "utf-16be";
  return "utf-8";
};

const strictly = (bytes: Uint8Array): string | undefined => {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
};

/** Text as any editor saves it. What is no valid UTF-8 is Windows-1252. */
export const decodeText = (bytes: Uint8Array): string =>
  strictly(bytes) ?? new TextDecoder("windows-1252").decode(bytes);

const faults: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
};

/** Reads a file that a user wrote. `role` says what it was wanted for. */
export const readTextFile = Effect.fnUntraced(function* (
  path: string,
  role: string,
  read: () => Promise<Uint8Array> = () => readFile(path),
) {
  const unreadable = (why: string, remedy: string) =>
    failure("config", `Cannot read ${role} ${path} (${why}). ${remedy}`);
  const bytes = yield* Effect.tryPromise({
    try: read,
    catch: (cause) =>
      unreadable(
        faults[codeOf(cause) ?? ""] ?? messageOf(cause),
        "Check the path and its permissions.",
      ),
  });
  const text = decodeText(bytes);
  const resave = "Save it as plain text in UTF-8.";
  if (/\0|^(?:\{\\rtf|%PDF)/.test(text))
    return yield* unreadable("it is no plain text in UTF-8 or UTF-16", resave);
  if (strictly(bytes) === undefined) {
    const lines = text.split(/\r\n?|\n/);
    const line = lines.findIndex((one) => /\P{ASCII}/u.test(one)) + 1;
    yield* warnOnce(
      `${path}:${line}: this is not UTF-8, so it is read as Windows-1252, which garbles any other alphabet. ${resave}`,
    );
  }
  // Files that were joined have marks within, and DOS ends one with Ctrl+Z.
  return text.replaceAll("\ufeff", "").replaceAll("\x1a", "");
});

/** A reader of such files, from a parser that throws its failure. */
export const textFileReader =
  <A>(role: string, parse: (path: string, text: string) => A) =>
  (path: string) =>
    Effect.tryMap(readTextFile(path, role), {
      try: (text) => parse(path, text),
      catch: (cause) => cause as BumpError,
    });
