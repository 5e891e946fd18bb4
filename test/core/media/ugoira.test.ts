import { writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { animateUgoira } from "../../../core/media/ugoira.ts";
import { frames, zipOf } from "../../daemon/web/booru-sample.ts";
import { scratch } from "../../support/scratch.ts";

const animate = async (zip, listed?: unknown) => {
  const path = join(scratch(), "a.zip");
  writeFileSync(path, await zip);
  return animateUgoira(path, listed, new AbortController().signal);
};

const timed = Object.keys(frames).map((file, at) => ({
  file,
  delay: 10 + at * 20,
}));

test.each(
  [timed, { frames: timed }, { ugokuIllustData: { frames: timed } }].map(
    (one) => [one],
  ),
)("takes the delays from each tool's animation.json (%#)", async (timing) => {
  const made = await animate(
    zipOf({ "animation.json": JSON.stringify(timing), ...frames }),
  );
  expect((await sharp(made).metadata()).delay).toEqual([11, 30, 50]);
  const last = await sharp(await sharp(made, { page: 2 }).toBuffer()).stats();
  expect(last.dominant.b).toBeGreaterThan(240);
});

test("refuses what is no ugoira, or would cost too much", async () => {
  const first = frames["000000.jpg"];
  const many = Object.fromEntries(
    Array.from({ length: 1100 }, (_, at) => [`${at}.jpg`, first]),
  );
  const huge = Buffer.from(first);
  // The frame's header now states 16,000 by 16,000 pixels.
  huge.writeUInt32BE(0x3e803e80, huge.indexOf("ffc0", 0, "hex") + 5);
  const stating = async (size: number) => {
    const zip = await zipOf({
      "0.jpg": Buffer.concat([first, Buffer.alloc(1 << 20)]),
    });
    zip.writeUInt32LE(size, zip.lastIndexOf("PK\x01\x02") + 24);
    return zip;
  };
  const cases = [
    [zipOf(frames), [50], /unreadable/],
    [zipOf(frames), [50, "soon", 50], /no timing/],
    [zipOf(many), Array(1100).fill(50), /too many frames/],
    [zipOf({ "0.jpg": huge }), [50], /too many pixels/],
    [
      zipOf({ "0.png": '<svg xmlns="http://www.w3.org/2000/svg"/>' }),
      [50],
      /no frame/,
    ],
    [stating(2 ** 31), [50], /too large/],
    [stating(100), [50], /too many bytes/],
    [first, [50], /not a zip|central directory/i],
  ];
  for (const [zip, delays, why] of cases)
    await expect(animate(zip, delays)).rejects.toThrow(why);
});
