import { isUtf8 } from "node:buffer";
import { constants, existsSync } from "node:fs";
import {
  access,
  chmod,
  chown,
  mkdir,
  readFile,
  realpath,
  stat,
} from "node:fs/promises";
import { dirname } from "node:path";
import * as Effect from "effect/Effect";
import { Keeper } from "../../core/archive/keeper.ts";
import { onDisk, replaceFile } from "../../core/base/disk.ts";
import type { BumpError } from "../../core/base/error.ts";
import { parseSitesFile } from "../../core/config/configuration.ts";
import { decodeText, encodingOf } from "../../core/config/text-file.ts";

/** What the code page lacks can only be new, and so lies within a JSON string. */
const inWindows1252 = (text: string): Buffer => {
  const all = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const page = new TextDecoder("windows-1252").decode(all);
  const escaped = text
    .split("")
    .map((unit) =>
      page.includes(unit)
        ? String.fromCharCode(page.indexOf(unit))
        : `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
  return Buffer.from(escaped.join(""), "latin1");
};

/** The text in the encoding of `original`, with its byte-order mark if it has one. */
export const encodeLike = (original: Buffer, text: string): Buffer => {
  const encoding = original.length < 2 ? "utf-8" : encodingOf(original);
  const start = original.toString("hex", 0, 3);
  const marked = /^(efbbbf|fffe|feff)/.test(start) ? `\ufeff${text}` : text;
  if (encoding === "utf-8")
    return isUtf8(original) ? Buffer.from(marked) : inWindows1252(text);
  const wide = Buffer.from(marked, "utf16le");
  return encoding === "utf-16le" ? wide : wide.swap16();
};

/** A link stays a link, and the file keeps its owner and permissions. */
const store = async (file: string, bytes: Buffer): Promise<void> => {
  if (!existsSync(file)) {
    await mkdir(dirname(file), { recursive: true });
    return replaceFile(file, bytes);
  }
  const path = await realpath(file);
  await access(path, constants.W_OK);
  const { mode, uid, gid } = await stat(path);
  await replaceFile(path, bytes, mode);
  await chmod(path, mode);
  // Only root can give a file away, and only root's edit takes it from another.
  await chown(path, uid, gid).catch(() => {});
};

/** Edits sites.json, making it if need be. Gives whether anything changed. */
export const rewriteSitesFile = Effect.fnUntraced(function* <R>(
  file: string,
  edit: (text: string) => Effect.Effect<string, BumpError, R>,
) {
  yield* (yield* Keeper).hold("sites.json", 1);
  const original = existsSync(file)
    ? yield* onDisk(file, () => readFile(file))
    : Buffer.alloc(0);
  const before = decodeText(original);
  yield* parseSitesFile(file, before);
  const after = yield* edit(before);
  if (after === before) return false;
  yield* parseSitesFile(file, after);
  yield* onDisk(file, () => store(file, encodeLike(original, after)));
  return true;
}, Effect.scoped);
