import { allKeys, type Entry, overlap, type Span } from "./bytes.ts";
import { rewrittenEnding } from "./damage.ts";
import { batchEntries } from "./log-file.ts";
import { type ListedTable, numbered, tableName } from "./manifest.ts";
import { holdsRecords, readIfAble, type Survey, survey } from "./survey.ts";
import { type Block, blockEntries, tableParts } from "./table-file.ts";

/** Keys whose latest writes may have been in a part that cannot be read. */
export interface Loss extends Span {
  readonly file: string;
  /** A write that survives with a lower sequence number may have been replaced. */
  readonly before: number;
  /** What is left of a log's records. */
  readonly remains?: Buffer;
}

/** Entries by key, none of them before `from`. */
interface Source {
  readonly from: string;
  readonly open: () => Promise<Iterator<Entry>>;
}

const identity = ({ key, sequence }: Entry): string => `${sequence} ${key}`;

/** What LevelDB made of a bad table, and wrote into others under good checksums. */
const misreadEntries = (file: Buffer, bad: ReadonlyArray<Block>): string[] => {
  const misread: string[] = [];
  for (const block of bad) {
    try {
      for (const entry of blockEntries(file, block))
        misread.push(identity(entry));
    } catch {
      // LevelDB got no further either.
    }
  }
  return misread;
};

/**
 * Tables that the manifest does not list are left over from a compaction, and
 * can hold deleted records. They are used only if the list is in doubt.
 */
const chooseTables = ({ names, manifest }: Survey) => {
  const listed = manifest?.tables ?? [];
  const known = new Set(listed.map(({ name }) => name));
  const trusted = manifest && listed.every(({ name }) => names.includes(name));
  const unlisted = numbered(trusted ? [] : names, tableName)
    .filter((name) => !known.has(name))
    .map((name) => ({ name, ...allKeys }));
  return { listed, unlisted };
};

/** The newest write of each key, in order. A table is in memory only while its keys pass. */
async function* newestEntries(sources: ReadonlyArray<Source>) {
  const waiting = sources.toSorted((a, b) => (a.from < b.from ? 1 : -1));
  const heads = new Map<Iterator<Entry>, Entry>();
  const advance = (entries: Iterator<Entry>): void => {
    const next = entries.next();
    if (next.done) heads.delete(entries);
    else heads.set(entries, next.value);
  };
  while (heads.size > 0 || waiting.length > 0) {
    let newest: Entry | undefined;
    for (const entry of heads.values()) {
      const isNewer =
        entry.key === newest?.key && entry.sequence > newest.sequence;
      if (!newest || entry.key < newest.key || isNewer) newest = entry;
    }
    const source = waiting.at(-1);
    if (source && (!newest || source.from <= newest.key)) {
      waiting.pop();
      advance(await source.open());
    } else if (newest) {
      for (const entries of heads.keys())
        while (heads.get(entries)?.key === newest.key) advance(entries);
      yield newest;
    }
  }
}

/** All that is sound in a database's files, which it does not change, and what is not. */
export const salvage = async (path: string) => {
  const found = await survey(path);
  const losses: Loss[] = found.lostWrites.map((lost) => ({
    ...allKeys,
    ...lost,
  }));
  const partsOf = async (name: string, span: Span) => {
    const file = (await readIfAble(path, name)) ?? Buffer.alloc(0);
    const parts = tableParts(file, span);
    for (const lost of parts.lost)
      losses.push({ ...lost, file: name, before: Number.POSITIVE_INFINITY });
    return { file, ...parts };
  };

  // With no file left to tell of them, all records are lost.
  if (!found.manifest && !(await holdsRecords(path)))
    losses.push({ ...allKeys, file: "", before: 0 });

  const misread = new Set<string>();
  for (const name of found.names) {
    if (!name.endsWith(rewrittenEnding)) continue;
    const { file, bad } = await partsOf(name, allKeys);
    for (const entry of misreadEntries(file, bad)) misread.add(entry);
  }
  function* entriesOf(file: Buffer, blocks: ReadonlyArray<Block>) {
    for (const block of blocks)
      for (const entry of blockEntries(file, block))
        if (misread.size === 0 || !misread.has(identity(entry))) yield entry;
  }

  const logged = found.batches
    .flatMap((batch) => [...batchEntries(batch)])
    .sort((a, b) => {
      if (a.key === b.key) return b.sequence - a.sequence;
      return a.key < b.key ? -1 : 1;
    });
  const sources: Source[] = [{ from: "", open: async () => logged.values() }];
  const addTable = async ({
    name,
    from,
    to,
  }: Span & Pick<ListedTable, "name">) => {
    const { file, sound } = await partsOf(name, { from, to });
    const first = entriesOf(file, sound).next();
    if (first.done) return;
    sources.push({
      from: first.value.key,
      open: async () => {
        const again = await readIfAble(path, name);
        if (again === undefined)
          throw new Error(`${name} cannot be read twice`);
        return entriesOf(again, tableParts(again, allKeys).sound);
      },
    });
  };
  const { listed, unlisted } = chooseTables(found);
  for (const table of [...listed, ...unlisted]) await addTable(table);

  return {
    losses,
    /** Whether it is unknown which files made up the database. */
    guessed: found.manifest === undefined || unlisted.length > 0,
    entries: newestEntries(sources),
    /** Whether a later write of the entry's key may be among the losses. */
    isDoubtful: ({ key, sequence }: Entry): boolean =>
      losses.some(
        (loss) =>
          sequence < loss.before && overlap(loss, { from: key, to: key }),
      ),
  };
};
