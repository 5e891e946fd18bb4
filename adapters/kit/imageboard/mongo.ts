import * as Stream from "effect/Stream";
import type { Archive, BumpError, Entry } from "../../../core/index.ts";
import type { Facts } from "./guide.ts";

/** An ObjectId whose time is `time`, and whose other bytes are from `hex`. */
export const objectId = (time: number, hex: string): string => {
  const seconds = Math.min(Math.floor(time / 1000), 2 ** 32 - 1);
  return seconds.toString(16).padStart(8, "0") + hex.slice(0, 16);
};

/** How a record spells the types that JSON lacks. */
export interface Spelling {
  readonly date: (time: number) => unknown;
  readonly id: (hex: string) => unknown;
  readonly double: (number: number) => unknown;
}

const iso = (time: number): string => new Date(time).toISOString();

/** As the engines' read APIs send them. */
export const plainJson: Spelling = {
  date: iso,
  id: (hex) => hex,
  double: (number) => number,
};

/** Extended JSON. mongoimport would make a long of a large whole number. */
export const extendedJson: Spelling = {
  date: (time) => ({ $date: iso(time) }),
  id: (hex) => ({ $oid: hex }),
  double: (number) => ({ $numberDouble: String(number) }),
};

/** BSON holds only well-formed UTF-8. */
const wellFormed = (_: string, value: unknown) =>
  typeof value === "string" ? value.toWellFormed() : value;

/** One collection of a bundle, a few documents at a time. */
export type Documents = Stream.Stream<
  ReadonlyArray<object>,
  BumpError,
  Archive
>;

/** The guide's commands: documents go to staging collections, for load.js to merge. */
export const loadCommands = (names: ReadonlyArray<string>): string =>
  [
    ...names.map(
      (name) =>
        `mongoimport --uri "$DB" --drop --collection bump.${name} --file ${name}.json`,
    ),
    `mongosh --quiet "$DB" load.js`,
  ].join("\n");

const loader = (
  { uri, highest }: Facts,
  counts: Record<string, number>,
  merge: string,
): string => `// Merges the staged bump.* collections into the site's. See README.md.
const uri = ${JSON.stringify(uri)};
const highest = ${highest};
const counts = ${JSON.stringify(counts)};

const live = (name) => db.getCollection(name);
const staged = (name) => db.getCollection("bump." + name);
const refuse = (why) => {
  throw new Error(why + " Nothing was changed.");
};
const refuseClashes = (clashes, counter) => {
  if (clashes === 0) return;
  refuse(clashes + " of the bundle's numbers belong to other posts on /" + uri +
    "/. Export again with --offset " + Math.max(counter, 1) + " or more.");
};
const sameSecond = (a, b) => Math.abs(a.getTime() - b.getTime()) < 1000;
const each = (cursor, visit) => {
  while (cursor.hasNext()) visit(cursor.next());
};
// Small batches keep the server from closing a cursor as idle.
const eachStaged = (name, visit, filter = {}) =>
  each(staged(name).find(filter).batchSize(100), visit);

for (const [name, count] of Object.entries(counts)) {
  const one = staged(name).findOne({}) || {};
  const board = one.board || one.boardUri || uri;
  if (board !== uri || staged(name).countDocuments({}) !== count) {
    refuse("bump." + name + " does not hold the " + count + " documents of " +
      name + ".json. Run its mongoimport command again.");
  }
}

let added = 0;
${merge}
for (const name of Object.keys(counts)) staged(name).drop();
print("/" + uri + "/: added " + added + " posts.");
`;

/**
 * A file for mongoimport of each collection, and the load.js round `merge`.
 * mongoimport alone can neither refuse a clash nor keep a count right.
 */
export const mongoRecords = (
  facts: Facts,
  collections: Record<string, Documents>,
  merge: string,
): Entry[] => {
  const counts: Record<string, number> = {};
  const files = Object.entries(collections).map(([name, documents]): Entry => {
    counts[name] = 0;
    const lines = (some: ReadonlyArray<object>) => {
      counts[name] = (counts[name] ?? 0) + some.length;
      return some.map((one) => `${JSON.stringify(one, wellFormed)}\n`).join("");
    };
    return { path: `${name}.json`, chunks: Stream.map(documents, lines) };
  });
  const script = Stream.sync(() => loader(facts, counts, merge));
  return [...files, { path: "load.js", chunks: script }];
};
