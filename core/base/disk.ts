import { createHash } from "node:crypto";
import { open, rename } from "node:fs/promises";
import { dirname } from "node:path";
import * as Effect from "effect/Effect";
import { BumpError, failure, messageOf } from "./error.ts";
import { syncFolder } from "./sync.ts";

// LevelDB gives the system's text but not its code, so both are matched.
const full = /ENOSPC|EDQUOT|EFBIG|No space left|quota exceeded|File too large/;
const denied = /EROFS|EACCES|EPERM|Read-only file system|Permission denied/;

export const isDenied = (cause: unknown): boolean =>
  denied.test(messageOf(cause));

/** Names a failure to read or write `path`, and its remedy. */
export const diskError = (path: string, cause: unknown): BumpError => {
  if (cause instanceof BumpError) return cause;
  const inner = cause instanceof Error ? (cause.cause ?? cause) : cause;
  const text = messageOf(inner);
  if (full.test(text)) {
    return failure(
      "disk-full",
      `The disk that holds ${path} is full. Nothing stored is damaged: free some space and run the command again.`,
    );
  }
  const remedy = isDenied(inner)
    ? "It is read-only or belongs to another user; fix its permissions or choose another folder."
    : "Check the path and the disk, then run the command again.";
  return failure("storage", `Cannot use ${path} (${text}). ${remedy}`);
};

/** Runs file-system work on `path`, with its failures put into words. */
export const onDisk = <A>(
  path: string,
  work: (signal: AbortSignal) => Promise<A>,
): Effect.Effect<A, BumpError> =>
  Effect.tryPromise({ try: work, catch: (cause) => diskError(path, cause) });

/** A hash that the archive does not keep, in hex, of the file called `name`. */
export const hashOf = (
  algorithm: string,
  name: string,
  chunks: AsyncIterable<Uint8Array>,
) =>
  onDisk(name, async () => {
    const hash = createHash(algorithm);
    for await (const chunk of chunks) hash.update(chunk);
    return hash.digest("hex");
  });

/** Replaces a small file so that a reader sees the old or the new, whole. */
export const replaceFile = async (
  path: string,
  content: string | Uint8Array,
  mode?: number,
): Promise<void> => {
  const temporary = `${path}.${process.pid}.tmp`;
  const file = await open(temporary, "w", mode);
  try {
    await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(temporary, path);
  await syncFolder(dirname(path));
};
