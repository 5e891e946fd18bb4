import { randomBytes } from "node:crypto";
import {
  cpSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { Level } from "level";
import { expect, onTestFinished, test, vi } from "vitest";
import { inspect } from "../../../core/archive/database/inspect.ts";
import { readLog } from "../../../core/archive/database/log-file.ts";
import { openDatabase } from "../../../core/archive/database/open.ts";
import { salvage } from "../../../core/archive/database/salvage.ts";
import { openSeal } from "../../../core/archive/database/seal.ts";
import { isSoundTable } from "../../../core/archive/database/table-file.ts";
import { openLevelKeeper } from "../../../core/archive/level-keeper.ts";
import { contentsOf, flipByte } from "../../faults/injuries.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";

const withKeeper = (archive: string, use) =>
  Effect.runPromise(
    Effect.scoped(Effect.flatMap(openLevelKeeper(archive), use)),
  );

const put = (key: string, value: string) => ({ type: "put", key, value });

/** One opening, with a commit for each batch. */
const write = (archive: string, ...batches) =>
  withKeeper(archive, (keeper) => Effect.forEach(batches, keeper.commit));

const fileOf = (db: string, ending: string) =>
  join(
    db,
    readdirSync(db).findLast((name) => name.endsWith(ending)),
  );

const damageIn = async (db: string) => (await inspect(db, "whole")).damage;

const salvaged = async (db: string) => {
  const { entries, losses } = await salvage(db);
  const values = new Map<string, string>();
  for await (const { key, value } of entries)
    if (value) values.set(key, String(value));
  return { values, losses };
};

test("no byte of a table or a log can change unnoticed", async () => {
  const archive = scratch();
  const db = join(archive, "db");
  const batches = [
    [put("a", "1".repeat(5000))],
    [put("b", "2"), put("c", "3")],
  ];
  await write(archive, ...batches);
  await write(archive, [put("d", "4")], batches[1]);
  const isSoundLog = (bytes) => {
    const { records, endsBadly } = readLog(bytes);
    return !endsBadly && records.every(({ skipped }) => !skipped);
  };
  for (const [ending, isSound] of [
    [".ldb", isSoundTable],
    [".log", isSoundLog],
  ] as const) {
    const bytes = readFileSync(fileOf(db, ending));
    expect(isSound(bytes)).toBe(true);
    const missed = [...bytes.keys()].filter((at) =>
      [1, 16, 128].some((bit) => {
        const changed = Buffer.from(bytes);
        changed[at] ^= bit;
        return isSound(changed);
      }),
    );
    expect(missed, ending).toEqual([]);
  }
});

test("a write that a crash ended is no damage, and the same cut after it was sealed is", async () => {
  const [archive, crashed] = [scratch(), scratch()];
  const db = join(archive, "db");
  let sealedEarlier: Buffer;
  let committed: number;
  await withKeeper(archive, (keeper) =>
    Effect.gen(function* () {
      yield* keeper.commit([put("a", "1")]);
      sealedEarlier = readFileSync(join(db, "SEAL"));
      committed = readFileSync(fileOf(db, ".log")).length;
      yield* keeper.commit([put("b", "2".repeat(70_000))]);
      // What a kill would leave now.
      cpSync(db, crashed, { recursive: true });
    }),
  );
  const log = readFileSync(fileOf(crashed, ".log"));
  const sealedLater = readFileSync(join(crashed, "SEAL"));
  const ends = [0, 3, 7, 40].map((more) => committed + more);
  for (const end of [...ends, 32_768, 32_770, 65_536, log.length - 1]) {
    const cut = log.subarray(0, end);
    for (const left of [cut, Buffer.concat([cut, Buffer.alloc(512)])]) {
      writeFileSync(fileOf(crashed, ".log"), left);
      writeFileSync(join(crashed, "SEAL"), sealedLater);
      expect(await damageIn(crashed), `${end}`).toHaveLength(1);
      writeFileSync(join(crashed, "SEAL"), sealedEarlier);
      expect(await damageIn(crashed), `${end}`).toEqual([]);
      rmSync(join(crashed, "SEAL"));
      expect(await damageIn(crashed), `${end}`).toEqual([]);
    }
  }
});

test("a database in full use, by a release that keeps no seal too, never looks damaged", async () => {
  const archive = scratch();
  const db = join(archive, "db");
  await write(archive, [put("a", "1")]);
  let busy = true;
  const working = (async () => {
    for (let round = 0; round < 8; round++) {
      const level = new Level(db, { writeBufferSize: 1 << 16 });
      for (let at = 0; at < 20; at++)
        await level.put(`k${at}`, randomBytes(4000).toString("hex"));
      await level.close();
      await withKeeper(archive, (keeper) =>
        Effect.zipRight(keeper.commit([put("b", `${round}`)]), keeper.compact),
      );
    }
  })().finally(() => {
    busy = false;
  });
  while (busy) expect(await damageIn(db)).toEqual([]);
  await working;
});

test("a salvage gives what LevelDB gives, with or without a manifest or a table's index", async () => {
  const archive = scratch();
  const db = join(archive, "db");
  const random = seeded(1);
  const change = () => {
    const key = `k${random.below(300)}`;
    return random.chance(0.3)
      ? { type: "del", key }
      : put(key, randomBytes(random.below(99)).toString("hex"));
  };
  for (let opening = 0; opening < 7; opening++)
    await write(archive, Array.from({ length: 150 }, change));
  const copy = scratch();
  cpSync(db, copy, { recursive: true });
  const level = new Level(copy);
  const values = new Map(await level.iterator().all());
  await level.close();
  expect(await salvaged(db)).toEqual({ values, losses: [] });
  const { tables } = await inspect(db, "whole");
  for (const { name } of tables) flipByte(join(db, name), -1);
  expect(await salvaged(db)).toEqual({ values, losses: [] });
  for (const name of readdirSync(db))
    if (name.startsWith("MANIFEST")) rmSync(join(db, name));
  expect((await salvaged(db)).values).toEqual(values);
});

/** A database too large to be read at each opening, with decay that moved no file's time. */
const decayed = async () => {
  const archive = scratch();
  const db = join(archive, "db");
  const filler = (key) => put(key, randomBytes(5 << 19).toString("hex"));
  await write(archive, [filler("a"), filler("b")]);
  await write(archive, [put("y", "Be kind"), put("z", "Hello")]);
  await write(archive);
  const [table, bytes] = Object.entries(contentsOf(db)).find(([, bytes]) =>
    bytes.includes("Be kind"),
  );
  flipByte(join(db, table), bytes.indexOf("kind"), 6);
  expect((await inspect(db, "quick")).damage).toHaveLength(1);
  const later = Date.now() + 60_000;
  const clock = vi.spyOn(Date, "now").mockReturnValue(later);
  onTestFinished(() => clock.mockRestore());
  (await openSeal(db, later)).close(true);
  expect((await inspect(db, "quick")).damage).toEqual([]);
  return { archive, db, table };
};

test("decay in a large database stops the first read that needs the table", async () => {
  const { archive, table } = await decayed();
  const range = { gt: "x", lt: "zz", limit: 9 };
  const reads = [
    (keeper) => keeper.read(["y"]),
    (keeper) => keeper.scan(range),
    (keeper) => keeper.scan({ ...range, reverse: true }),
    (keeper) => keeper.commit([{ type: "expect", key: "y", value: null }]),
    (keeper) => keeper.compact,
  ];
  for (const read of reads) {
    const { message } = await withKeeper(archive, (keeper) =>
      Effect.zipRight(keeper.read(["c"]), Effect.flip(read(keeper))),
    );
    expect(message).toContain(`${table} fails its checksums`);
  }
});

test("decay that a compaction has rewritten is still found, and is not salvaged", async () => {
  const { db, table } = await decayed();
  const database = await openDatabase(db, false);
  await database.db.compactRange("x", "zz");
  expect(database.db.getSync("y")).toBe("Be mind");
  expect(readdirSync(db)).not.toContain(table);
  await database.close();
  expect(await damageIn(db)).toMatchObject([{ file: `${table}.bad` }]);
  const { values, losses } = await salvaged(db);
  expect([[...values.keys()], losses.length]).toEqual([["a", "b"], 1]);
});
