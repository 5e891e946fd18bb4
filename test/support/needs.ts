import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** For `skipIf`: true if the thing is absent, which in CI is a failure. */
export const lacks = (what: string, found: unknown) => {
  if (found) return false;
  if (process.env.CI) throw new Error(`CI must provide ${what}.`);
  console.warn(`Skipping the tests that need ${what}.`);
  return true;
};

/** The path of a program, if it is installed. */
export const program = (name: string) =>
  [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

export const lacksProgram = (name: string) => lacks(name, program(name));

/** A path within the recorded replies of real engines. */
export const captures = (...parts: string[]) =>
  join(process.env.BUMP_CAPTURES ?? "", ...parts);

export const lacksCaptures = () =>
  lacks(
    "the captures (BUMP_CAPTURES)",
    process.env.BUMP_CAPTURES && existsSync(captures()),
  );
