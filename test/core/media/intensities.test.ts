import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { quadrants } from "../../../core/media/intensities.ts";
import { measureFile } from "../../../core/media/measure.ts";
import { newUser } from "../../support/command.ts";
import { captures, lacksCaptures } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";

const measure = (path: string) => Effect.runPromise(measureFile(path));

const saved = async (picture, name = "picture.png") => {
  const path = join(scratch(), name);
  await picture.toFile(path);
  return path;
};

const flat = (width: number, height: number, background: string) =>
  sharp({ create: { width, height, channels: 3, background } });

describe.skipIf(lacksCaptures())("the reference programs' values", () => {
  test("are matched within their tolerances", async () => {
    const expected = JSON.parse(
      readFileSync(captures("intensities", "expected.json"), "utf8"),
    );
    expect(expected).toHaveLength(15);
    for (const { file, width, height, ...versions } of expected) {
      const measured = await measure(captures("intensities", file));
      expect(measured).toMatchObject({ width, height });
      const tolerances = file.endsWith(".jpg")
        ? { current: 0.75, legacy: 0.25 }
        : { current: 1e-6, legacy: 1e-6 };
      for (const [version, tolerance] of Object.entries(tolerances)) {
        for (const name of quadrants) {
          expect(
            Math.abs(measured[version][name] - versions[version][name]),
            `${file} ${version} ${name}`,
          ).toBeLessThanOrEqual(tolerance);
        }
      }
    }
  });
});

test("the command prints either version", async () => {
  const user = newUser();
  const path = await saved(flat(4, 4, "white"));
  expect(await user.ok("intensities", path, "--json")).toBe(
    '{"nw":573.75,"ne":382.5,"sw":382.5,"se":255}\n',
  );
  expect(await user.ok("intensities", "--legacy", path)).toBe(
    "192.206250\t128.137500\t128.137500\t85.425000\n",
  );
});

test("the command names a file that is missing or no picture", async () => {
  const user = newUser();
  writeFileSync(join(user.home, "notes.png"), "Not a picture");
  expect(await user.bump("intensities", "notes.png")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("notes.png cannot be read as a picture"),
  });
  expect(await user.bump("intensities", "gone.png")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("There is no file gone.png"),
  });
});

test("a colour profile and a rotation tag are ignored", async () => {
  const path = await saved(
    flat(9, 5, "#c03010").withMetadata({ orientation: 6 }).withIccProfile("p3"),
  );
  const stored = await sharp(path, { ignoreIcc: true }).raw().toBuffer();
  const bare = await saved(
    sharp(stored, { raw: { width: 9, height: 5, channels: 3 } }),
  );
  expect([...stored.subarray(0, 3)]).not.toEqual([0xc0, 0x30, 0x10]);
  expect(await measure(path)).toEqual(await measure(bare));
});

test("16-bit grey is measured as 8-bit grey is", async () => {
  const { mean } = await measure(
    await saved(flat(6, 4, "#808080").toColourspace("grey16")),
  );
  expect(mean.se).toBeCloseTo(128, 0);
});

test("an animation is measured halfway through its time", async () => {
  const frames = await Promise.all(
    ["black", "white", "black", "black"].map((colour, at) =>
      flat(3, 3, at > 2 ? "#404040" : colour)
        .png()
        .toBuffer(),
    ),
  );
  const path = await saved(
    sharp(frames, { join: { animated: true } }).gif({
      delay: [100, 900, 100, 100],
    }),
    "blink.gif",
  );
  expect((await measure(path)).mean.nw).toBe(255);
});

test("a picture too large to decode at once is measured whole", async () => {
  const picture = flat(4200, 2100, "white").extend({
    bottom: 2100,
    background: "#404040",
  });
  const { mean } = await measure(
    await saved(picture.png({ compressionLevel: 1 })),
  );
  expect(mean).toEqual({ nw: 255, ne: 255, sw: 64, se: 64 });
});
