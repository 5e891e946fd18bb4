import * as Stream from "effect/Stream";
import {
  type Archive,
  type BumpError,
  type Entry,
  toJson,
} from "../../../core/index.ts";
import type { BoardFacts } from "./guide.ts";

/** BSON holds only well-formed UTF-8. */
const wellFormed = (_: string, value: unknown) =>
  typeof value === "string" ? value.toWellFormed() : value;

/** Documents as mongoimport reads them, one a line. */
export const documentLines = (documents: ReadonlyArray<object>): string =>
  documents.map((one) => `${JSON.stringify(one, wellFormed)}\n`).join("");

/** The lines of one collection, in pieces of any length. */
type Lines = Stream.Stream<string, BumpError, Archive>;

/** The guide's commands: documents go to staging collections, for load.js to merge. */
export const loadCommands = (names: ReadonlyArray<string>): string =>
  [
    ...names.map(
      (name) =>
        `mongoimport --uri "$DB" --drop --collection bump.${name} --file ${name}.json`,
    ),
    `mongosh --quiet "$DB" load.js`,
  ].join("\n");

/** What an engine's part of load.js may use. */
const opening = `
// install.sh runs this too, reading the files themselves and doing the steps round it.
const host = typeof installer === "object" ? installer : {
  staged: (name) => db.getCollection("bump." + name).find({}).batchSize(100),
  remedy: "Run its mongoimport command again.",
  refresh: () => {},
  checkFiles: () => {},
  copyFiles: () => {},
};
const live = (name) => db.getCollection(name);
const each = async (cursor, visit) => {
  while (await cursor.hasNext()) await visit(await cursor.next());
};
const eachStaged = (name, visit) => each(host.staged(name), visit);

// How often the site will use each of the bundle's files. One that staff have
// taken off its post has no use, and so does not come back.
const uses = new Map();
const eachUsed = (name, idOf, visit) => eachStaged(name, (file) => uses.get(idOf(file)) > 0 && visit(file));

// Whatever stands in the way is named at once, before the first write.
const obstacles = [];
const changes = [];
const notes = [];
const change = (what, make) => changes.push({ what, make });
// A limit that must be raised leaves this much room.
const room = 100;
const raiseSiteLimit = (name, limit, needed, make) => {
  if (host.raisesLimits) return change("the site's " + name + ": " + limit + " becomes " + (needed + room), () => make(needed + room));
  obstacles.push("The site's " + name + " is " + limit + ", and must be above " + needed +
    ". Raise it in the global settings, or run install.sh with --raise-limits.");
};
`;

/** Counts are taken afresh and never added to, so a load that was cut short can be run again. */
const closing = String.raw`
for (const [name, count] of Object.entries(counts)) {
  let found = 0;
  await eachStaged(name, (one) => {
    const uri = one.board || one.boardUri;
    found += uri && !boards.some((board) => board.uri === uri) ? NaN : 1;
  });
  if (found !== count) {
    throw new Error("Not all " + count + " documents of " + name + ".json were read. " + host.remedy + " Nothing was changed.");
  }
}

for (const board of boards) {
  const held = await engine.findBoard(board.uri);
  Object.assign(board, {
    name: "/" + board.uri + "/", held, counter: held ? engine.counterOf(held) : 0,
    fresh: new Set(), movedThreads: new Set(), freshThreads: 0, moved: 0, clashes: 0, added: 0,
  });
}
// Opening posts come first, since a reply goes where its thread has gone.
const eachPost = async (visit) => {
  for (const [name, opening] of engine.posts) {
    await eachStaged(name, (post) => {
      const place = engine.placeOf(post);
      if ((place.number === place.thread) !== opening) return;
      return visit(post, place, boards.find(({ uri }) => uri === place.uri), name);
    });
  }
};

const addUses = (post) => {
  for (const { [engine.files.inPost]: id } of post.files || []) if (uses.has(id)) uses.set(id, uses.get(id) + 1);
};
const countUses = async () => {
  await eachStaged(engine.files.collection, (file) => uses.set(file[engine.files.key], 0));
  for (const name of new Set(engine.posts.map(([name]) => name))) {
    await each(live(name).find({ "files.0": { $exists: true } }, { ["files." + engine.files.inPost]: 1 }), addUses);
  }
};
const writeUses = async () => {
  const { collection, key, count } = engine.files;
  for (const [id, number] of uses) await live(collection).updateOne({ [key]: id }, { $set: { [count]: number } });
};
await countUses();

// A post with the same number and second is the same post. So is one with the
// same _id, which staff have moved to another board.
await eachPost(async (post, { uri, number, thread, time }, board, name) => {
  board.highest = Math.max(board.highest, number);
  const holder = await engine.holderOf(uri, number);
  const held = holder && engine.placeOf(holder);
  const same = held && Math.abs(held.time - time) < 1000;
  if (same && held.thread === thread) return;
  if (same || board.movedThreads.has(thread) || (await live(name).findOne({ _id: post._id }))) {
    board.moved += 1;
    if (number === thread) board.movedThreads.add(thread);
  } else if (held) board.clashes += 1;
  else {
    board.fresh.add(number);
    addUses(post);
    if (number === thread) board.freshThreads += 1;
  }
});
for (const { uri, name, clashes, counter } of boards.filter(({ clashes }) => clashes > 0)) {
  obstacles.push(clashes + " of the bundle's numbers belong to other posts on " + name +
    ". Export again with --offset " + (boards.length > 1 ? uri + "=" : "") + Math.max(counter, 1) + " or more.");
}

for (const board of boards) {
  board.total = board.freshThreads + (await engine.threadsOn(board.uri));
  if (board.held) continue;
  const owner = await engine.findOwner(host.owner);
  if (owner) {
    board.held = await engine.newBoard(board, owner);
    change(board.name + ": a new board, owned by " + owner, () => engine.addBoard(board.held));
  } else {
    obstacles.push("The site has no board " + board.name + ". Create it first, or give install.sh an account that exists as --owner.");
  }
}
if (boards.every(({ held }) => held)) await engine.checkLimits(boards.filter(({ fresh }) => fresh.size > 0));
if (obstacles.length > 0) throw new Error([...obstacles, "Nothing was changed."].join("\n"));
await host.checkFiles(await engine.namesOnDisk());

const report = (verb, countOf) => {
  for (const board of boards) {
    print(board.name + ": " + verb + " " + countOf(board) + " posts." +
      (board.moved > 0 ? " " + board.moved + " stay where staff have moved them." : ""));
  }
  for (const note of notes) print(note);
};
if (host.dryRun) {
  for (const { what } of changes) print("Would change " + what + ".");
  return report("would add", (board) => board.fresh.size);
}

for (const { what, make } of changes) {
  await make();
  print("Changed " + what + ".");
}
for (const { uri, name, counter, offset, highest } of boards) {
  // From here on, no visitor gets one of the bundle's numbers.
  if (counter >= highest || (await engine.reserve(uri, Math.max(counter, offset), highest))) continue;
  throw new Error("Somebody has just posted on " + name + ". No post was added; run this again.");
}
await host.refresh();
await host.copyFiles();

// Counts go first, since one that is too low lets a deletion remove bytes in use.
await engine.addFiles();
await writeUses();
await eachPost(async (post, { number }, board, name) => {
  if (!board.fresh.has(number)) return;
  await live(name).insertOne(engine.asStored(post, board));
  board.added += 1;
});
await eachPost(async (post, { uri, number, thread }, board) => {
  if (board.movedThreads.has(thread)) return;
  const held = await engine.holderOf(uri, number);
  if (held) await engine.update(held, post);
  else if (board.fresh.has(number)) throw new Error("Post " + number + " has gone from " + board.name + " during the load. Run this again.");
});
for (const board of boards) await engine.updateBoard(board);
await countUses();
await writeUses();
await host.refresh();
if (typeof installer !== "object") for (const name of Object.keys(counts)) await live("bump." + name).drop();
report("added", (board) => board.added);
`;

/**
 * A file for mongoimport of each collection, and the load.js round `engine`, a
 * script that defines the object of that name. mongoimport alone can neither
 * refuse a clash nor keep a count right.
 */
export const mongoRecords = (
  boards: ReadonlyArray<BoardFacts>,
  collections: Record<string, Lines>,
  engine: string,
): Entry[] => {
  const counts: Record<string, number> = {};
  const files = Object.entries(collections).map(([name, lines]): Entry => {
    counts[name] = 0;
    const counted = (text: string) => {
      counts[name] = (counts[name] ?? 0) + text.split("\n").length - 1;
      return text;
    };
    return { path: `${name}.json`, chunks: Stream.map(lines, counted) };
  });
  const script =
    () => `// Merges the staged bump.* collections into the site's. See README.md.
(async () => {
const boards = ${toJson(JSON.parse(JSON.stringify(boards, wellFormed)))};
const counts = ${toJson(counts)};
${opening}${engine}${closing}})();
`;
  return [...files, { path: "load.js", chunks: Stream.sync(script) }];
};
