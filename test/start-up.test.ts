import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

/** The source files that load with a file, which leaves out types and `import()`. */
const loadedWith = (first: string) => {
  const files = new Set([first]);
  for (const file of files)
    for (const [, target] of readFileSync(file, "utf8").matchAll(
      /^(?:import|export) (?!type )[^;=]*?from "(\.[^"]+\.ts)"/gm,
    ))
      files.add(join(dirname(file), target));
  return [...files];
};

test("a command that reads no site loads no engine's reader, and no public entry", () => {
  const loaded = loadedWith("cli/commands/status.ts");
  expect(loaded).toContain("adapters/engines/vichan/index.ts");
  expect(
    loaded.filter((file) =>
      /^core\/(index|writing)\.ts$|^adapters\/.*\/importer\.ts$/.test(file),
    ),
  ).toEqual([]);
});

test.each(
  readdirSync("adapters/engines")
    .map((engine) => `adapters/engines/${engine}/importer.ts`)
    .filter(existsSync),
)("%s loads nothing that only writers need", (importer) => {
  const loaded = loadedWith(importer);
  expect(loaded).toContain("core/index.ts");
  expect(loaded).not.toContain("core/writing.ts");
});
