import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import sharp from "sharp";
import { expect, test } from "vitest";
import { picture } from "../../../cli/demo/picture.ts";
import { commit } from "../../../core/archive/table.ts";
import { quadrants } from "../../../core/media/intensities.ts";
import { measureNewPictures } from "../../../core/media/measure-blobs.ts";
import {
  findSimilar,
  forgetIntensities,
  intensities,
  intensityWrites,
  similarTo,
} from "../../../core/media/similar.ts";
import { measuring as duty } from "../../../daemon/duties/upkeep.ts";
import { hashOf } from "../../sites/booru/state.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { newUser } from "../../support/command.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";

const threadsWith = (files: Buffer[], first = 1) =>
  files.map((bytes, at) =>
    thread([
      post(first + at, "", { files: [file(`file-${first + at}`, bytes)] }),
    ]),
  );

test("finds rescaled and recompressed copies across sites, by file or by hash", async () => {
  const original = picture(1, 640, 480);
  const copies = await Promise.all([
    sharp(original).resize(100).png().toBuffer(),
    sharp(original).resize(333).jpeg({ quality: 50 }).toBuffer(),
    sharp(original).resize(1280).webp({ quality: 70 }).toBuffer(),
  ]);
  const stretched = await sharp(original)
    .resize(480, 480, { fit: "fill" })
    .toBuffer();
  const others = [
    picture(2, 640, 480),
    stretched,
    original.subarray(0, 20),
    Buffer.from("Only words"),
  ];
  const user = newUser();
  await inArchive(
    user.archive,
    Effect.all([
      seed("one.example/b", threadsWith([original, ...others])),
      seed("two.example/images", threadsWith(copies)),
    ]),
  );
  writeFileSync(join(user.home, "hills.png"), original);
  const found = async (...args: string[]) =>
    JSON.parse(await user.ok("similar", "--json", ...args)).matches.flatMap(
      ({ posts }) => posts.map(({ site, id }) => `${site} ${id}`),
    );

  const all = await found("hills.png");
  expect(all[0]).toBe("one.example 1");
  expect(all.toSorted()).toEqual([
    "one.example 1",
    "two.example 1",
    "two.example 2",
    "two.example 3",
  ]);
  expect(await found(hashOf("sha256", copies[1]), "--distance", "0")).toEqual([
    "two.example 2",
  ]);
  expect(await found(hashOf("md5", original), "--distance", "50")).toContain(
    "one.example 2",
  );
  expect(await user.ok("similar", "hills.png", "--limit", "1")).toMatch(
    /^distance .*\n0\.000 +640x480 +one\.example\/b\/1 +file-1 +[0-9a-f]{64}\n$/,
  );
  expect(
    (await user.bump("similar", hashOf("sha256", others[3]))).stderr,
  ).toContain("is no picture");
  expect((await user.bump("similar", "0".repeat(64))).stderr).toContain(
    "no file with the hash",
  );
});

test("the index finds exactly what a scan would", async () => {
  const random = seeded(5);
  const pictures = Array.from({ length: 1500 }, () => {
    const level = random.pick([0, 100, 249]);
    const mean = Object.fromEntries(
      quadrants.map((name) => [name, level + 6 * random.next()]),
    );
    return { width: 10, height: 10, mean, current: mean, legacy: mean };
  });
  const apart = (a, b) =>
    Math.max(
      ...quadrants.map((name) => Math.abs(a.mean[name] - b.mean[name])),
    ) / 3;
  const check = Effect.gen(function* () {
    yield* commit(
      pictures.flatMap((one, at) => intensityWrites(String(at), one)),
    );
    for (const distance of [0, 0.25, 0.5, 1.5, 4, 40, 1000]) {
      for (const wanted of pictures.slice(0, 3)) {
        const found = yield* findSimilar(wanted, { distance, limit: 2000 });
        const scanned = pictures.flatMap((one, at) =>
          apart(one, wanted) <= distance ? String(at) : [],
        );
        expect(found.map(({ sha256 }) => sha256).sort()).toEqual(
          scanned.sort(),
        );
      }
    }
  });
  await inArchive(join(scratch(), "archive"), check);
});

test("pictures are measured as they arrive, in both versions, and can be forgotten", async () => {
  const first = picture(1, 200, 100);
  const second = await sharp(first).resize(100).toBuffer();
  const [a, b] = [first, second].map((bytes) => hashOf("sha256", bytes));
  const check = Effect.gen(function* () {
    yield* seed("one.example/b", threadsWith([first]));
    yield* measureNewPictures();
    expect(yield* intensities.get([a])).toMatchObject({
      width: 200,
      current: { nw: expect.any(Number) },
      legacy: { nw: expect.any(Number) },
    });
    expect(yield* similarTo(a)).toEqual([]);
    yield* seed("one.example/b", threadsWith([second], 2));
    yield* Effect.forkScoped(duty({ changedBoards: Effect.succeed([]) }));
    while (!(yield* intensities.get([b]))) yield* Effect.sleep(20);
    expect(yield* similarTo(a)).toMatchObject([{ sha256: b, width: 100 }]);
    yield* forgetIntensities(b);
    expect([yield* similarTo(a), yield* intensities.get([b])]).toEqual([
      [],
      undefined,
    ]);
  });
  await inArchive(join(scratch(), "archive"), check);
});
