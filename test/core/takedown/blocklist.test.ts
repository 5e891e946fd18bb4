import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { readBlocklist } from "../../../core/takedown/blocklist.ts";
import { scratch } from "../../support/scratch.ts";

const md5 = "0cc175b9c0f1b6a831c399e269772661";
const sha256 =
  "ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb";

const read = (content) => {
  const path = join(scratch(), "list.txt");
  writeFileSync(path, content);
  return Effect.runPromise(readBlocklist(path));
};

test.each([
  ["one a line", `${md5}\n${sha256}\n${md5}`],
  [
    "comments",
    `# ${"f".repeat(32)}\n\n ${md5.toUpperCase()} # spam\r\n${sha256}\r\n`,
  ],
  [
    "checksum tools",
    `MD5 (a.png) = ${md5}\n${sha256} *${"e".repeat(32)}.png\n`,
  ],
  [
    "a spreadsheet",
    `Banned files\nmd5;sha256;why\n"${md5}";"${sha256}";spam\n;;\n`,
  ],
  ["base64", `DMF1ucDxtqgxw5niaXcmYQ==\nsha256:${sha256}`],
  ["UTF-16", Buffer.from(`\ufeff${md5}\r\n${sha256}\r\n`, "utf16le")],
])("a blocklist is read from %s", async (_, content) => {
  expect((await read(content)).hashes).toEqual([md5, sha256]);
});

test.each([
  [`${md5}\n${md5.slice(1)}\n`, "list.txt:2:"],
  [`${"a".repeat(40)}\n${md5}`, "list.txt:1:"],
  ["# nothing\n", "holds no hash"],
])("a line that is no hash is named (%#)", async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
