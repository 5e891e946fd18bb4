import { expect, test } from "vitest";
import { sized } from "../support/size.ts";
import { copies, fuzzCopies } from "./packs.ts";

test.each(Object.keys(copies))(
  "a %s is refused whole, or leaves a sound archive",
  async (name) => {
    expect(await fuzzCopies(name, 1, sized(20, 50))).toEqual([]);
  },
);
