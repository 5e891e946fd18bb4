// Times look-ups among many measured pictures: npx tsx test/bench/similar.ts [pictures]
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { commit } from "../../core/archive/table.ts";
import { findSimilar, intensityWrites } from "../../core/media/similar.ts";
import { inArchive } from "../support/archive.ts";
import { seeded } from "../support/random.ts";

const size = Number(process.argv[2] ?? 1_000_000);
const lookUps = 500;
const batch = 5000;

/** As on a real site, quadrants go together, and one picture in ten is a sketch on white. */
const pictureOf = (number: number) => {
  const random = seeded(number);
  const bell = () => random.next() + random.next() + random.next() - 1.5;
  const [level, spread] = random.chance(0.1)
    ? [240 + 10 * bell(), 8]
    : [140 + 90 * bell(), 35];
  const value = () =>
    Number(Math.min(255, Math.max(0, level + spread * bell())).toFixed(6));
  const mean = { nw: value(), ne: value(), sw: value(), se: value() };
  return {
    width: 1000,
    height: random.pick([562, 750, 1000, 1414]),
    current: mean,
    legacy: mean,
    mean,
  };
};

const hashOf = (number: number) =>
  createHash("sha256").update(String(number)).digest("hex");

const fill = Effect.gen(function* () {
  for (let from = 0; from < size; from += batch) {
    const numbers = Array.from(
      { length: Math.min(batch, size - from) },
      (_, at) => from + at,
    );
    yield* commit(
      numbers.flatMap((number) =>
        intensityWrites(hashOf(number), pictureOf(number)),
      ),
    );
  }
});

const timeLookUps = Effect.gen(function* () {
  const random = seeded(1);
  const times: number[] = [];
  for (let turn = 0; turn < lookUps; turn++) {
    const number = random.below(size);
    const picture = pictureOf(number);
    const copy = {
      ...picture,
      mean: { ...picture.mean, nw: picture.mean.nw - 0.05 },
    };
    const start = performance.now();
    const matches = yield* findSimilar(copy);
    times.push(performance.now() - start);
    assert.ok(
      matches.some(({ sha256 }) => sha256 === hashOf(number)),
      `Picture ${number} was not found.`,
    );
  }
  return times.sort((a, b) => a - b);
});

const folder = mkdtempSync(join(tmpdir(), "bump-bench-"));
try {
  await inArchive(join(folder, "archive"), fill);
  const times = await inArchive(join(folder, "archive"), timeLookUps);
  const at = (share: number) =>
    `${times[Math.ceil(share * lookUps) - 1].toFixed(1)} ms`;
  console.log(
    `${lookUps} look-ups among ${size} pictures: median ${at(0.5)}, 99th percentile ${at(0.99)}, slowest ${at(1)}`,
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
