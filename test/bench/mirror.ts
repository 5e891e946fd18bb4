// npm run bench [-- rounds] [no-delay] [20ms] [no-flags] [month]
import assert from "node:assert/strict";
import { program } from "../support/needs.ts";
import { inScratch } from "./measure.ts";
import { noFlags } from "./mirror/no-flags.ts";
import { quietMonth } from "./mirror/quiet-month.ts";
import { unlimited } from "./mirror/unlimited.ts";

const scenarios = {
  "no-delay": unlimited(0, { galleryDl: 1, curl: 7 }),
  "20ms": unlimited(20, { galleryDl: 6, curl: 1.35 }),
  "no-flags": noFlags,
  month: quietMonth,
};

const words = process.argv.slice(2);
const rounds = Number(words.find((word) => Number(word) > 0) ?? 3);
const chosen = words.filter((word) => !(Number(word) > 0));
const names = chosen.length > 0 ? chosen : Object.keys(scenarios);
for (const name of names)
  assert(
    name in scenarios,
    `Choose among ${Object.keys(scenarios).join(", ")}.`,
  );
if (names.some((name) => name !== "month"))
  for (const name of ["gallery-dl", "curl"])
    assert(program(name), `Install ${name} first.`);

// Nothing is removed until the end, as ext4 is slow to make files just after.
await inScratch(async (scratch) => {
  const targets = [];
  for (const name of names)
    targets.push(...(await scenarios[name](scratch, rounds)));
  console.table(targets);
});
