import { readdir, rmdir } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Order from "effect/Order";
import * as Stream from "effect/Stream";
import type { Blobs } from "../archive/blobs.ts";
import { clear } from "../archive/clear.ts";
import { ArchiveFolder } from "../archive/folder.ts";
import { Keeper } from "../archive/keeper.ts";
import { isUsed } from "../archive/read.ts";
import { commit, table } from "../archive/table.ts";
import { type BumpError, failure } from "../base/error.ts";
import { progress } from "../base/reporter.ts";
import { bumpCommand } from "../base/shell.ts";
import { count } from "../base/units.ts";
import { Configuration } from "../config/configuration.ts";
import { copyBlob, holdsIntact } from "./copy.ts";
import {
  opposite,
  readHome,
  type Side,
  withoutWriters,
  writeHome,
} from "./home.ts";
import { openStores } from "./stores.ts";

/** By hash, while a move lasts: the place where its copy was found intact. */
const moved = table<string>("moved");

const batchSize = 200;
const concurrency = 8;

export interface Moved {
  readonly side: Side;
  readonly place: string;
  readonly copied: number;
  readonly bytes: number;
  readonly removed: number;
  /** Files that fail their hash stay where they were. */
  readonly damaged: number;
}

interface Move {
  readonly from: Blobs["Type"];
  readonly to: Blobs["Type"];
  readonly tally: { -readonly [Key in keyof Moved]: Moved[Key] };
}

interface Entry {
  readonly hash: string;
  /** The new store lists it. */
  readonly listed: boolean;
  /** And this move has read it there. */
  readonly checked: boolean;
}

/** Walks the old store beside the new one's listing, a batch at a time. */
const walk = <R>(
  { from, to, tally }: Move,
  label: string,
  take: (batch: Entry[]) => Effect.Effect<unknown, BumpError, R>,
) => {
  const keyed = (store: Blobs["Type"]) =>
    Stream.map(store.list, (hash) => [hash, true] as const);
  let done = 0;
  return Stream.zipAllSortedByKey(keyed(from), {
    other: keyed(to),
    defaultSelf: false,
    defaultOther: false,
    order: Order.string,
  }).pipe(
    Stream.filter(([, [inOld]]) => inOld),
    Stream.grouped(batchSize),
    Stream.runForEach(
      Effect.fnUntraced(function* ([...batch]) {
        const places = yield* moved.getMany(batch.map(([hash]) => [hash]));
        yield* take(
          batch.map(([hash, [, listed]], at) => ({
            hash,
            listed,
            checked: listed && places[at] === tally.place,
          })),
        );
        done += batch.length;
        yield* progress({ label, done, bytes: tally.bytes });
      }),
    ),
  );
};

/** Sees to it that the new store has the blob intact, if that can be. */
const bring = Effect.fnUntraced(function* (move: Move, entry: Entry) {
  const { from, to, tally } = move;
  if (entry.listed && (yield* holdsIntact(to, entry.hash))) return "there";
  const outcome = yield* copyBlob(from, to, entry.hash);
  if (typeof outcome !== "number") return outcome;
  tally.copied += 1;
  tally.bytes += outcome;
  return "there";
});

/** Copies what is still to be copied. Fails if a post's file is damaged. */
const copyAll = Effect.fnUntraced(function* (move: Move, label: string) {
  const { tally } = move;
  let needed = 0;
  tally.damaged = 0;
  const copy = Effect.fnUntraced(function* (entry: Entry) {
    const outcome = yield* bring(move, entry);
    if (outcome === "there") return [moved.put([entry.hash], tally.place)];
    if (outcome === "damaged") {
      tally.damaged += 1;
      if (yield* isUsed(entry.hash)) needed += 1;
    }
    return [];
  });
  yield* walk(move, label, (batch) =>
    Effect.forEach(
      batch.filter(({ checked }) => !checked),
      copy,
      { concurrency },
    ).pipe(Effect.flatMap((writes) => commit(writes.flat()))),
  );
  if (needed === 0) return;
  return yield* failure(
    "damaged",
    `The archive has ${count(needed, "damaged file")}, so it has not switched to ${tally.place}. All the others are copied. Run "${bumpCommand("verify", "--bytes", "--repair")}", then this command again.`,
  );
});

/** Removes from the old store all that is safe in the new one, or wanted no more. */
const removeOld = (move: Move) => {
  const { from, tally } = move;
  tally.damaged = 0;
  const isSpare = Effect.fnUntraced(function* (entry: Entry) {
    if (entry.checked) return true;
    return (yield* isUsed(entry.hash))
      ? (yield* bring(move, entry)) === "there"
      : yield* holdsIntact(from, entry.hash);
  });
  const drop = Effect.fnUntraced(function* (entry: Entry) {
    if (yield* isSpare(entry)) {
      yield* from.remove(entry.hash);
      tally.removed += 1;
    } else if ((yield* from.size(entry.hash)) !== undefined) tally.damaged += 1;
  });
  return walk(move, "removing the old copies", (batch) =>
    Effect.forEach(batch, drop, { concurrency, discard: true }),
  );
};

const removeEmptyFolders = async (path: string, depth: number) => {
  const names = depth > 0 ? await readdir(path).catch(() => []) : [];
  for (const name of names)
    await removeEmptyFolders(join(path, name), depth - 1);
  await rmdir(path).catch(() => {});
};

const onlyMover = Effect.flatMap(Keeper, (keeper) =>
  Effect.timeoutFail(keeper.hold("store move", 1), {
    duration: "10 seconds",
    onTimeout: () =>
      failure(
        "in-use",
        "Another process is moving this archive's files. Let it finish, or stop it and run the command again.",
      ),
  }),
);

/**
 * Makes `side` the archive's store, beside any other process: writers wait only
 * for the last pass. To name the side that it is on gives an unfinished move up.
 */
export const moveStore = Effect.fnUntraced(function* (
  side: Side,
  { keep = false } = {},
) {
  yield* onlyMover;
  const { path } = yield* ArchiveFolder;
  const stores = yield* openStores;
  const home = yield* readHome;
  const current = home?.side ?? "disk";
  const untouched = { side, copied: 0, bytes: 0, removed: 0, damaged: 0 };
  if (side === "disk" && current === "disk" && !home?.moving) {
    // An earlier move may have kept its copies in the bucket.
    const configured = (yield* Configuration).data.store !== undefined;
    if (!(home && configured && (yield* (yield* stores.s3).isClaimed)))
      return { ...untouched, place: path } satisfies Moved;
  }
  const s3 = yield* stores.s3;
  const { address } = s3;
  if (current === "disk" && side === "s3") yield* s3.claim;
  const move: Move = {
    from: yield* stores.on(opposite(side)),
    to: yield* stores.on(side),
    tally: { ...untouched, place: side === "s3" ? address : path },
  };
  if (current !== side) {
    yield* Effect.scoped(
      Effect.zipRight(
        withoutWriters,
        writeHome({ side: current, address, moving: true }),
      ),
    );
    yield* copyAll(move, "copying");
    yield* Effect.scoped(
      Effect.all([
        withoutWriters,
        copyAll(move, "catching up"),
        writeHome({ side, address, moving: true }),
      ]),
    );
  }
  if (!keep) yield* removeOld(move);
  yield* clear(moved, []);
  yield* writeHome({ side, address, moving: false });
  if (!keep && side === "s3")
    yield* Effect.promise(() => removeEmptyFolders(join(path, "blobs"), 2));
  if (!keep && side === "disk" && move.tally.damaged === 0) yield* s3.disclaim;
  return move.tally satisfies Moved;
}, Effect.scoped);
