import { existsSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { ArchiveFolder } from "../archive/folder.ts";
import { alone } from "../archive/keeper.ts";
import { changesAfter, lastSequence, readThread } from "../archive/read.ts";
import { changed, threadKey } from "../archive/tables.ts";
import { diskError, onDisk } from "../base/disk.ts";
import { type BumpError, failure, messageOf } from "../base/error.ts";
import { inform, progress } from "../base/reporter.ts";
import { Index, removeIndex, scrub } from "./database.ts";
import { threadEntry } from "./entry.ts";
import { lastIndexed, type Update, writeUpdates } from "./write.ts";

type Folder = ArchiveFolder["Type"];

/** One connection for as long as a process has the archive open. */
const connections = new WeakMap<Folder, Index>();

const postsInBatch = 2000;

const pathIn = (folder: Folder): string =>
  join(folder.cache, "search", "index.sqlite");

/** What neither the disk nor the query explains is put down to damage. */
const explain = (path: string, cause: unknown): BumpError => {
  const text = messageOf(cause);
  if (/disk is full|ENOSPC|EDQUOT/.test(text)) return diskError(path, "ENOSPC");
  return /too (complex|large|big|many)|stack overflow/.test(text)
    ? failure("usage", `The query is too large (${text}). Shorten it.`)
    : failure("damaged", `Cannot use the search index ${path} (${text}).`);
};

const attempt = <A>(path: string, work: () => A): Effect.Effect<A, BumpError> =>
  Effect.try({ try: work, catch: (cause) => explain(path, cause) });

const exclusively = alone("search index");

const forget = (folder: Folder): void => {
  connections.get(folder)?.close();
  connections.delete(folder);
};

const connect = Effect.fnUntraced(function* (folder: Folder) {
  const held = connections.get(folder);
  if (held?.isInPlace) return held;
  forget(folder);
  const path = pathIn(folder);
  const driver = yield* Effect.promise(() => import("libsql"));
  const index = yield* attempt(path, () => new Index(driver.default, path));
  connections.set(folder, index);
  const { sequence, thread } = yield* attempt(path, () => lastIndexed(index));
  // A thread's place in the log only moves on, unless db/ came from a backup.
  if (thread && ((yield* changed.get(threadKey(thread))) ?? 0) < sequence)
    return yield* failure("damaged", `${path} is newer than the archive.`);
  return index;
});

const discard = (folder: Folder) =>
  Effect.try({
    try: () => {
      forget(folder);
      removeIndex(pathIn(folder));
    },
    catch: (cause) => diskError(pathIn(folder), cause),
  });

const catchUp = Effect.fnUntraced(function* (index: Index) {
  const { sequence: from } = yield* attempt(index.path, () =>
    lastIndexed(index),
  );
  const total = (yield* lastSequence) - from;
  let after = from;
  let batch: Update[] = [];
  let size = 0;
  let reported = false;
  const flush = attempt(index.path, () => {
    if (!index.isInPlace) throw new Error("it was deleted");
    if (!writeUpdates(index, after, batch))
      throw new Error("it has two writers");
    after = batch.at(-1)?.sequence ?? after;
    [batch, size] = [[], 0];
  });
  const report = (done: number) =>
    progress({ label: "search index", done, total });
  yield* Stream.runForEach(
    changesAfter(from),
    Effect.fnUntraced(function* (change) {
      const thread = yield* readThread(change.thread);
      batch.push({ ...change, entry: thread && threadEntry(thread) });
      size += thread?.posts.length || 1;
      if (size < postsInBatch) return;
      yield* flush;
      reported = true;
      yield* report(Math.min(after - from, total - 1));
    }),
  );
  yield* flush;
  if (reported) yield* report(total);
});

const isDamage = (error: BumpError): boolean => error.reason === "damaged";

/** Reads the index once it has every change; one that fails is built anew. */
export const withIndex = <A>(read: (index: Index) => A) =>
  Effect.gen(function* () {
    const folder = yield* ArchiveFolder;
    const path = pathIn(folder);
    const reading = (index: Index) =>
      attempt(path, () => index.transaction("DEFERRED", () => read(index)));
    const quick = yield* withIndexIfCurrent((index) => ({
      value: read(index),
    }));
    if (quick) return quick.value;
    const whole = connect(folder).pipe(
      Effect.tap(catchUp),
      Effect.flatMap(reading),
    );
    const rebuilt = (error: BumpError) =>
      inform(`${error.message} It is being rebuilt.`).pipe(
        Effect.zipRight(discard(folder)),
        Effect.zipRight(whole),
      );
    return yield* whole.pipe(
      Effect.catchIf(isDamage, rebuilt),
      Effect.catchIf(isDamage, rebuilt),
      Effect.catchIf(isDamage, ({ message }) =>
        failure(
          "storage",
          `${message} Check the disk and the folder's permissions.`,
        ),
      ),
      exclusively,
    );
  });

/**
 * Reads the index as it stands, for what a page can do without. It never
 * waits, so the index may be behind; if it is not open, there is no answer.
 */
export const withIndexIfOpen = <A>(read: (index: Index) => A) =>
  Effect.flatMap(ArchiveFolder, (folder) =>
    attempt(pathIn(folder), () => {
      const held = connections.get(folder);
      return held?.isInPlace
        ? held.transaction("DEFERRED", () => read(held))
        : undefined;
    }),
  ).pipe(Effect.orElseSucceed(() => undefined));

/** Like `withIndexIfOpen`, with no answer either if the index is behind. */
export const withIndexIfCurrent = <A>(read: (index: Index) => A) =>
  Effect.flatMap(lastSequence, (latest) =>
    withIndexIfOpen((index) =>
      lastIndexed(index).sequence === latest ? read(index) : undefined,
    ),
  );

export const hasIndex = Effect.map(ArchiveFolder, (folder) =>
  existsSync(pathIn(folder)),
);

/** Leaves no trace of what was purged: an index that cannot be cleaned is deleted. */
export const scrubIndex = Effect.gen(function* () {
  const folder = yield* ArchiveFolder;
  const path = pathIn(folder);
  if (!(yield* hasIndex)) return yield* discard(folder);
  yield* connect(folder).pipe(
    Effect.tap(catchUp),
    Effect.flatMap((index) => onDisk(path, () => scrub(index))),
    Effect.orElse(() => discard(folder)),
  );
}).pipe(exclusively);
