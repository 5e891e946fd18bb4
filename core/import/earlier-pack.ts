import { existsSync } from "node:fs";
import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { Blobs } from "../archive/blobs.ts";
import { onDisk } from "../base/disk.ts";
import { failure, located } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { durationPattern, toMillis } from "../base/units.ts";
import { marksName } from "../export/pack-layout.ts";
import { openSpill, type Spill } from "../export/spill.ts";
import { isTar, openInput } from "./input.ts";
import { linesOf, tarMembers } from "./pack.ts";
import { measureBytes } from "./staged-copy.ts";

/** A record or a file's use, which an increment may leave out. */
export interface Piece {
  /** Differs whenever the piece does. */
  readonly mark: string;
  /** The last time at which it is known to have changed. */
  readonly changed: number;
  readonly blobs: ReadonlyArray<string>;
}

const readMarks = async (path: string, marks: Spill): Promise<void> => {
  const input = await openInput(path);
  const members = isTar(input)
    ? tarMembers(input.bytes)
    : [{ path: marksName, size: 0, bytes: input.bytes }];
  const wrong = failure(
    "usage",
    `it is neither a pack nor a pack's ${marksName}. Give --since one of those, or a date.`,
  );
  for await (const member of members) {
    if (member.path !== marksName) {
      await measureBytes(member.bytes);
      continue;
    }
    for await (const mark of linesOf(member)) {
      if (!/^[0-9a-f]{16}$/.test(mark)) throw wrong;
      await marks.set(mark);
    }
    return;
  }
  throw wrong;
};

const datePattern =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

const timeOf = (text: string, now: number): number => {
  if (durationPattern.test(text)) return now - toMillis(text);
  const [, day = "", time = "00:00", zone = "Z"] = datePattern.exec(text) ?? [];
  // Date.parse takes the 30th of February for a day in March.
  const real = new Date(day).toJSON()?.startsWith(day);
  return real ? Date.parse(`${day}T${time}${zone}`) : Number.NaN;
};

/** Reads the values of `--since`, and gives a test of what is new to them all. */
export const openSince = Effect.fnUntraced(function* (
  values: ReadonlyArray<string>,
) {
  const marks = yield* openSpill();
  const blobs = yield* Blobs;
  let after = 0;
  for (const value of values) {
    if (existsSync(value)) {
      yield* Effect.mapError(
        onDisk(value, () => readMarks(value, marks)),
        (error) => located(value, error),
      );
      continue;
    }
    after = Math.max(after, timeOf(value, yield* Clock.currentTimeMillis));
    if (Number.isNaN(after)) {
      return yield* failure(
        "usage",
        `--since "${excerpt(value)}" is no file and no time. Give an earlier pack, a date such as 2024-05-31 or an age such as 7d.`,
      );
    }
  }
  return Effect.fnUntraced(function* (piece: Piece) {
    if (marks.has(piece.mark)) return false;
    if (piece.changed >= after) return true;
    for (const blob of piece.blobs) {
      if (((yield* blobs.storedAt(blob)) ?? 0) >= after) return true;
    }
    return false;
  });
});
