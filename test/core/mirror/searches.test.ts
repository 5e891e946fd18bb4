import { expect, test } from "vitest";
import { isFullPassDue, pagesAllowed } from "../../../core/mirror/searches.ts";

const week = 7 * 86_400_000;
const saved = {
  search: "*",
  scope: "",
  cursors: {},
  finished: { began: week, pages: 70_000 },
};
const full = { began: 2 * week, after: null, pages: 0, threads: 0, slow: true };

test("a full pass is due after its period, or when the clock was set back", () => {
  expect(
    [week + 1, 2 * week, week - 1].map((now) =>
      isFullPassDue(saved, week, now),
    ),
  ).toEqual([false, true, true]);
  expect(isFullPassDue({ ...saved, underWay: full }, week, 9 * week)).toBe(
    false,
  );
});

test("a routine full pass is spread over its period, and one that was asked for is not", () => {
  expect(
    [0, week / 7, week].map((later) =>
      pagesAllowed(saved, full, week, full.began + later),
    ),
  ).toEqual([200, 10_000, 70_000]);
  expect(pagesAllowed(saved, { ...full, slow: false }, week, full.began)).toBe(
    Number.POSITIVE_INFINITY,
  );
});
