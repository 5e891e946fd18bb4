import * as Effect from "effect/Effect";
import { blocks, hashBlock } from "../archive/blocks.ts";
import { isUsed } from "../archive/read.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { pastedUrls } from "../config/addresses.ts";
import { filesAt, hashOfLocal, localFile } from "./file-names.ts";
import { likeliest, tidied, type Scope as Within } from "./pointers.ts";
import { isHeld, type Named, recordsAt } from "./records.ts";
import { mayBeFile } from "./site-address.ts";
import { whyUnknown } from "./unknown-name.ts";
import { viewerFile } from "./viewer-link.ts";
import { readHash } from "./words.ts";

export type { Named };

export interface Scope extends Within {
  /** Leaves out what moderators removed. */
  readonly public?: boolean;
  /**
   * Also reads this machine's files, and every post for a file's address.
   * Without it, a text costs a few look-ups and reaches only the archive.
   */
  readonly commandLine?: boolean;
}

const fileNamed = (hash: string): Named => ({ name: hash, kind: "file", hash });

const byAddress = Effect.fnUntraced(function* (url: URL) {
  const files = yield* filesAt(url);
  const hashes = new Set(files.flatMap(({ hash }) => hash ?? []));
  const [file] = files;
  if (file === undefined || hashes.size > 0) return [...hashes].map(fileNamed);
  return yield* failure(
    "not-found",
    `${excerpt(url.href, 200)} is a file of the post ${file.post}, but it is ${file.state}: the archive has neither its bytes nor its hash.`,
  );
});

const byPath = Effect.fnUntraced(function* (path: string) {
  const hash = yield* hashOfLocal(path);
  if ((yield* isUsed(hash)) || (yield* blocks.get(hashBlock(hash))))
    return [fileNamed(hash)];
  return yield* failure(
    "not-found",
    `No file in the archive has the bytes of ${excerpt(path, 200)}, whose SHA-256 is ${hash}. If it is a picture, "bump similar" finds other copies of it.`,
  );
});

/**
 * Every record that a name, an address, a viewer link, a hash or a path can
 * mean, the oldest of a number first. Nothing is sent.
 */
export const meaningsOf = Effect.fnUntraced(function* (
  given: string,
  scope: Scope = {},
) {
  const text = tidied(given);
  const [url] = pastedUrls(text);
  const link = url ?? URL.parse(text, "http://viewer/");
  const found: Named[] = [];
  for (const pointer of yield* likeliest(given, isHeld, scope))
    found.push(...(yield* recordsAt(pointer, scope.public)));
  if (found.length > 0) return found;
  const hash = readHash(text) ?? (link && viewerFile(link));
  const path = scope.commandLine && (localFile(given) ?? localFile(text));
  if (path && !readHash(text)) return yield* byPath(path);
  if (hash) return [fileNamed(hash)];
  return scope.commandLine && url && mayBeFile(url) && /[.:].*\//.test(text)
    ? yield* byAddress(url)
    : [];
});

/** A name that no other post of the same number answers to. */
export const exactName = (found: Named): string =>
  found.kind === "thread" || found.kind === "post"
    ? `${found.name}@${new Date(found.ref.time).toISOString()}`
    : found.name;

/** The one thing that a text names: twice if it is a post that was moved. */
export const resolveCopies = Effect.fnUntraced(function* (
  given: string,
  scope: Scope = {},
) {
  const [first, ...others] = yield* meaningsOf(given, scope);
  if (first === undefined) return yield* whyUnknown(given, scope);
  const found = [first, ...others] as const;
  const choices = new Map(found.map((one) => [exactName(one), one.name]));
  if (choices.size === 1) return found;
  const names = [...choices.values()];
  const lines = [...choices].map(([exact, name]) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : exact,
  );
  return yield* failure(
    "usage",
    [
      `"${excerpt(given, 200)}" can mean more than one thing. Name the one that you mean:`,
      ...lines.slice(0, 20),
      ...(lines.length > 20 ? [`and ${lines.length - 20} more`] : []),
    ].join("\n  "),
  );
});

/** The record that a text names. It fails with the choices if there are several. */
export const resolveName = (given: string, scope: Scope = {}) =>
  Effect.map(resolveCopies(given, scope), ([first]) => first);
