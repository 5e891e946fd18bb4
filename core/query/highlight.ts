import type { Condition, Query, Words } from "./query.ts";
import { phraseAt, placedWords } from "./words.ts";

/** Offsets into a string; `end` is past the last. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The phrases whose presence helps a post to match. */
const sought = (condition: Condition, wanted = true): Words[] => {
  if (condition.type === "not") return sought(condition.of, !wanted);
  if ("of" in condition)
    return condition.of.flatMap((one) => sought(one, wanted));
  return wanted && condition.type === "words" ? [condition] : [];
};

/** Where the query's words stand in a text: in order, and never overlapping. */
export const highlights = (
  query: Query,
  text: string,
  field: Words["field"] = "text",
): Span[] => {
  const phrases = sought(query.condition).filter(
    (one) =>
      one.field === field || (one.field === "text" && field === "subject"),
  );
  const placed = phrases.length > 0 ? placedWords(text) : [];
  const words = placed.map(({ word }) => word);
  const spans: Array<{ start: number; end: number }> = [];
  for (const [at, { start }] of placed.entries()) {
    for (const phrase of phrases) {
      if (!phraseAt(phrase, words, at)) continue;
      const end = placed[at + phrase.words.length - 1]?.end ?? start;
      const last = spans.at(-1);
      if (last && start <= last.end) last.end = Math.max(last.end, end);
      else spans.push({ start, end });
    }
  }
  return spans;
};
