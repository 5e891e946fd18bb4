import { expect, test } from "vitest";
import { copies, fuzzCopies } from "./packs.ts";

test.each(Object.keys(copies))(
  "a %s is refused whole, or leaves a sound archive",
  async (name) => {
    expect(await fuzzCopies(name, 1, 50)).toEqual([]);
  },
);
