import type { Change } from "../archive/read.ts";
import { type ThreadRef, threadRef } from "../model/thread.ts";
import type { Index } from "./database.ts";
import type { PostEntry, ThreadEntry } from "./entry.ts";
import { countTags, type Tagged } from "./tags.ts";

export interface Update extends Change {
  /** Nothing if the thread was purged. */
  readonly entry: ThreadEntry | undefined;
}

type Addition = readonly [thread: number, post: PostEntry];

const among = "IN (SELECT value FROM json_each(?))";

const refText = (ref: ThreadRef): string => JSON.stringify(threadRef(ref));

/** The last change that the index has taken in. */
export const lastIndexed = (
  index: Index,
): Partial<Change> & { sequence: number } => {
  const [row] = index.rows<[number, string | null]>(
    "SELECT sequence, thread FROM progress LIMIT ?",
    1,
  );
  if (row === undefined) throw new Error("it has lost its place");
  return { sequence: row[0], thread: row[1] ? JSON.parse(row[1]) : undefined };
};

/** The row of each listed label, by field and value; new ones are added. */
const enterLabels = (index: Index, additions: ReadonlyArray<Addition>) => {
  const labels = new Map<string, readonly [string, string]>();
  for (const [, post] of additions)
    for (const label of post.labels) labels.set(label.join(" "), label);
  const wanted = JSON.stringify([...labels.values()]);
  index.run(
    "INSERT OR IGNORE INTO label (field, value) SELECT value ->> 0, value ->> 1 FROM json_each(?)",
    wanted,
  );
  return new Map(
    index.rows<[string, number]>(
      `SELECT field || ' ' || label.value, n FROM json_each(?) one
       CROSS JOIN label ON field = one.value ->> 0 AND label.value = one.value ->> 1`,
      wanted,
    ),
  );
};

/** Gives each post its row, in rising order: FTS5 flushes at each step back. */
const allot = (index: Index, additions: ReadonlyArray<Addition>) => {
  const taken = (rows: number[]) =>
    index.column(`SELECT n FROM post WHERE n ${among}`, JSON.stringify(rows));
  const held = new Set(taken(additions.map(([, post]) => post.wantedRow)));
  let n = -1;
  return additions
    .toSorted(([, a], [, b]) => a.wantedRow - b.wantedRow)
    .map(([thread, post]) => {
      n = Math.max(n + 1, post.wantedRow);
      while (held.has(n) || (n !== post.wantedRow && taken([n]).length > 0))
        n++;
      return { n, thread, ...post };
    });
};

const addPosts = (index: Index, additions: ReadonlyArray<Addition>): void => {
  const labels = enterLabels(index, additions);
  const added = allot(index, additions);
  index.insert(
    "post",
    added.map((one) => [
      one.n,
      one.thread,
      ...one.post,
      one.digest,
      one.labels.map((label) => labels.get(label.join(" "))),
    ]),
  );
  index.insert(
    "file",
    added.flatMap(({ n, files }) => files.map((file) => [n, ...file])),
  );
  index.insert(
    "quote",
    added.flatMap(({ n, quotes }) => quotes.map((target) => [n, target])),
  );
  index.insert(
    "text (rowid, subject, body, filename, labels)",
    added.map(({ n, text }) => [n, ...text]),
  );
};

const applyUpdates = (index: Index, updates: ReadonlyArray<Update>): void => {
  // A thread that changed while the log was read is there twice.
  const entries = new Map(
    updates.map((one) => [refText(one.thread), one.entry]),
  );
  const refs = JSON.stringify([...entries.keys()]);
  const known = new Map(
    index.rows<[string, number]>(
      `SELECT ref, n FROM thread WHERE ref ${among}`,
      refs,
    ),
  );
  const stale = new Map(
    index.rows<[string, number]>(
      `SELECT thread || ' ' || digest, n FROM post WHERE thread ${among}`,
      JSON.stringify([...known.values()]),
    ),
  );
  let [last = 0] = index.column("SELECT coalesce(max(n), ?) FROM thread", 0);
  const threads: unknown[][] = [];
  const additions: Addition[] = [];
  const tagged: Tagged[] = [];
  for (const [ref, entry] of entries) {
    if (entry === undefined) continue;
    const n = known.get(ref) ?? ++last;
    threads.push([n, ref, ...entry.thread]);
    if (entry.tags.length > 0) tagged.push([n, entry.place, entry.tags]);
    for (const post of entry.posts)
      if (!stale.delete(`${n} ${post.digest}`)) additions.push([n, post]);
  }
  const removed = JSON.stringify([...stale.values()]);
  index.run(`DELETE FROM text WHERE rowid ${among}`, removed);
  index.run(`DELETE FROM file WHERE post ${among}`, removed);
  index.run(`DELETE FROM quote WHERE post ${among}`, removed);
  index.run(`DELETE FROM post WHERE n ${among}`, removed);
  index.run(`DELETE FROM thread WHERE ref ${among}`, refs);
  index.insert("thread", threads);
  addPosts(index, additions);
  countTags(index, [...known.values()], tagged);
};

/**
 * Takes in changes and moves the index's place, all or nothing. False if
 * another writer has moved it from `after`.
 */
export const writeUpdates = (
  index: Index,
  after: number,
  updates: ReadonlyArray<Update>,
): boolean =>
  index.transaction("IMMEDIATE", () => {
    const last = updates.at(-1);
    if (last === undefined) return true;
    if (lastIndexed(index).sequence !== after) return false;
    applyUpdates(index, updates);
    index.run(
      "UPDATE progress SET sequence = ?, thread = ?",
      last.sequence,
      refText(last.thread),
    );
    return true;
  });
