import { createHash, randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { hashFile } from "../../../core/base/hash-file.ts";
import { scratch } from "../../support/scratch.ts";

it("hashes files of every size at once, in buffers that others have used", async () => {
  const folder = scratch();
  const sizes = [(8 << 20) + 1, 4 << 20, 1 << 16, (1 << 16) - 1, 1, 0];
  const check = async (size: number) => {
    const bytes = randomBytes(size);
    const path = join(folder, String(size));
    writeFileSync(path, bytes);
    let read = 0;
    const found = await hashFile(path, (length) => {
      read += length;
    });
    const expected = createHash("sha256").update(bytes).digest("hex");
    expect([found, read]).toEqual([expected, size]);
  };
  await Promise.all(sizes.map(check));
  await Promise.all(sizes.toReversed().map(check));
});
