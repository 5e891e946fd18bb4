import { join } from "node:path";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { findBoards } from "../../../core/query/find-boards.ts";
import { inArchive, seed } from "../../support/archive.ts";
import { scratch } from "../../support/scratch.ts";

test("a site or a board is named, and boards are renamed or left out", () =>
  inArchive(
    join(scratch(), "archive"),
    Effect.gen(function* () {
      for (const name of ["a.org/b", "a.org/tech", "a.org/v", "a.org.uk/x"]) {
        yield* seed(name, []);
      }
      const chosen = (given, choices = {}) =>
        Effect.match(findBoards(given, choices), {
          onFailure: (error) => error.message,
          onSuccess: ({ site, whole, boards }) =>
            `${site} ${whole} ${boards.map((one) => one.renamed ?? one.board)}`,
        });
      for (const site of ["a.org", "https://www.a.org", "a.org/index.html"]) {
        expect(yield* chosen(site)).toBe("a.org true b,tech,v");
      }
      expect(yield* chosen("http://a.org/v/")).toBe("a.org false v");
      const swap = { rename: ["b=v", "tech=b"], leaveOut: ["v"] };
      expect(yield* chosen("a.org", swap)).toBe("a.org true v,b");
      // A mistyped board must not widen to its site.
      expect(yield* chosen("a.org/tehc")).toMatch(/no board.*a.org\/tech/);
      for (const [choices, message] of [
        [{ leaveOut: ["tehc"] }, /none of these boards: b, tech, v/],
        [{ rename: ["x=y"] }, /none of these boards/],
        [{ rename: ["b"] }, /as "b=random"/],
        [{ rename: ["b=x", "b=y"] }, /each board once/],
        [{ rename: ["b=v"] }, /two boards the name "v"/],
        [{ leaveOut: ["b", "tech", "v"] }, /leaves no board/],
      ]) {
        expect(yield* chosen("a.org", choices)).toMatch(message);
      }
    }),
  ));
