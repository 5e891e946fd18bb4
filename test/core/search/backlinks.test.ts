import { rmSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { expect, it } from "vitest";
import { readThread } from "../../../core/archive/read.ts";
import { markThread } from "../../../core/mirror/save.ts";
import { emptyTally } from "../../../core/mirror/tally.ts";
import { backlinksTo } from "../../../core/search/backlinks.ts";
import { hasIndex } from "../../../core/search/follow.ts";
import { catchUpIndex } from "../../../core/search/search.ts";
import { epoch, inArchive, post, seed, thread } from "../../support/archive.ts";
import { scratch } from "../../support/scratch.ts";

const ref = { site: "example.org", board: "b" };
const wiped = epoch + 1e9;

const quoting = (id: number, target: number, { board, ...more } = {}) =>
  post(id, "", {
    body: [{ type: "postLink", id: String(target), ...(board && { board }) }],
    ...more,
  });

const quotersOf = (opening, isPublic = false) =>
  readThread({ ...ref, id: opening.id, time: opening.time }).pipe(
    Effect.flatMap((held) => backlinksTo(held, isPublic)),
    Effect.map((all) =>
      all.map(({ from, to }) => `${from.thread.board}/${from.id} > ${to.id}`),
    ),
  );

const inNewArchive = (steps) => {
  const path = join(scratch(), "archive");
  return inArchive(
    path,
    Effect.gen(() => steps(path)),
  );
};

it("finds quotes from other threads and boards, and needs no index to answer", () =>
  inNewArchive(function* (path) {
    yield* seed("example.org/b", [
      thread([post(1), quoting(2, 1)]),
      thread([quoting(3, 1), quoting(4, 2), quoting(5, 1, { board: "c" })]),
    ]);
    yield* seed("example.org/c", [
      thread([quoting(7, 2, { board: "b" }), quoting(8, 1)]),
    ]);
    yield* seed("other.example/b", [thread([quoting(9, 1)])]);
    expect(yield* quotersOf(post(1))).toEqual([]);
    expect(yield* hasIndex).toBe(false);
    yield* catchUpIndex;
    expect(yield* quotersOf(post(1))).toEqual([
      "b/3 > 1",
      "b/4 > 2",
      "c/7 > 2",
    ]);
    rmSync(join(path, "cache"), { recursive: true });
    expect(yield* quotersOf(post(1))).toEqual([]);
  }));

it("gives a quote to the post that had the number when it was written", () =>
  inNewArchive(function* () {
    const again = post(1, "", { time: wiped });
    const firstHeld = post(6, "", { time: wiped });
    yield* seed("example.org/b", [
      thread([post(1)]),
      thread([quoting(10, 1), quoting(11, 6)]),
      thread([quoting(12, 1, { time: wiped - 1000 })]),
      thread([again]),
      thread([firstHeld]),
      thread([quoting(2, 1, { time: wiped + 1000 })]),
    ]);
    yield* seed("example.org/c", [
      thread([post(1, "", { time: wiped - 5000 })]),
    ]);
    yield* catchUpIndex;
    expect(yield* quotersOf(post(1))).toEqual(["b/10 > 1", "b/12 > 1"]);
    expect(yield* quotersOf(again)).toEqual(["b/2 > 1"]);
    expect(yield* quotersOf(firstHeld)).toEqual([]);

    yield* seed("example.org/b", [thread([post(10, "", { time: wiped })])]);
    yield* catchUpIndex;
    const held = yield* readThread({ ...ref, id: "1", time: post(1).time });
    const found = yield* backlinksTo(held, false);
    expect(found.map((one) => one.mayBeSuperseded)).toEqual([true, false]);
  }));

it("drops what was removed or edited away, even before the index knows", () =>
  inNewArchive(function* () {
    yield* seed("example.org/b", [
      thread([post(1)]),
      thread([quoting(2, 1), quoting(3, 1), quoting(4, 1)]),
      thread([quoting(5, 1)]),
    ]);
    yield* catchUpIndex;
    yield* seed("example.org/b", [thread([quoting(2, 1), post(4, "edited")])]);
    yield* markThread({ ref, tally: emptyTally() }, "5", "deleted");
    for (const step of [Effect.void, catchUpIndex]) {
      yield* step;
      expect(yield* quotersOf(post(1), true)).toEqual(["b/2 > 1"]);
      expect(yield* quotersOf(post(1))).toEqual([
        "b/2 > 1",
        "b/3 > 1",
        "b/5 > 1",
      ]);
    }
  }));

it("keeps the earliest 30, among which removed posts take no public place", () =>
  inNewArchive(function* () {
    const spam = Array.from({ length: 40 }, (_, at) => quoting(3 + at, 1));
    yield* seed("example.org/b", [
      thread([post(1)]),
      thread([post(2), ...spam, quoting(50, 1)]),
      thread([post(2), quoting(50, 1)]),
    ]);
    yield* catchUpIndex;
    expect(yield* quotersOf(post(1))).toEqual(
      spam.slice(0, 30).map(({ id }) => `b/${id} > 1`),
    );
    expect(yield* quotersOf(post(1), true)).toEqual(["b/50 > 1"]);
  }));
