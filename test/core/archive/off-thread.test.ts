import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { diskJob } from "../../../core/archive/off-thread.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/until.ts";

test("many files move to another thread, which writes, places and fails as this one does", async () => {
  const folder = scratch();
  let count = 0;
  const write = async () => {
    const text = `file ${++count}`;
    const [from, bytes] = [
      join(folder, "tmp", text),
      new TextEncoder().encode(text),
    ];
    const hashes = await diskJob("write", [from, bytes], [bytes.buffer]);
    for (const kind of ["sha256", "md5"])
      expect(hashes[kind]).toBe(createHash(kind).update(text).digest("hex"));
    return { from, text, wasHandedOver: bytes.length === 0 };
  };
  const { from, text } = await until("the thread", async () =>
    (await Promise.all(Array.from({ length: 50 }, write))).find(
      ({ wasHandedOver }) => wasHandedOver,
    ),
  );

  const to = join(folder, "a", "b", "placed");
  const moves = [
    { from: join(folder, "absent"), to },
    { from, to },
  ];
  const [absent, placed] = await diskJob("place", [moves, [folder]]);
  expect(absent.message).toMatch(/ENOENT/);
  expect(placed).toBeUndefined();
  expect(readFileSync(to, "utf8")).toBe(text);
  await expect(
    diskJob("write", [join(to, "below a file"), new Uint8Array(1)]),
  ).rejects.toThrow(/ENOTDIR|EEXIST/);
});
