import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import * as Effect from "effect/Effect";
import { expect, it } from "vitest";
import { zipOf } from "../../../core/export/zip.ts";
import { inArchive } from "../../support/archive.ts";
import { scratch } from "../../support/scratch.ts";
import { unzip } from "../../support/unzip.ts";

it("makes a ZIP no further ahead than its reader", () =>
  inArchive(
    join(scratch(), "archive"),
    Effect.gen(function* () {
      let begun = 0;
      const entries = Array.from({ length: 60 }, (_, at) => ({
        path: `${at}.bin`,
        get bytes() {
          begun = at + 1;
          return Buffer.alloc(100_000, at);
        },
      }));
      const output = yield* zipOf(entries);
      for (let turn = 0; turn < 500; turn++)
        yield* Effect.promise(() => new Promise(setImmediate));
      expect(begun).toBeGreaterThan(0);
      expect(begun).toBeLessThan(10);
      const members = yield* Effect.promise(() => buffer(output).then(unzip));
      expect(Object.keys(members).length).toBe(60);
      expect(members["59.bin"].equals(entries[59].bytes)).toBe(true);
    }),
  ));
