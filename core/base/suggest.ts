import { closest } from "fastest-levenshtein";

/** The choice that a mistyped word most likely means. */
export const nearest = (
  word: string,
  choices: ReadonlyArray<string>,
): string | undefined => {
  const lower = choices.map((choice) => choice.toLowerCase());
  if (lower.length === 0) return undefined;
  return choices[lower.indexOf(closest(word.toLowerCase(), lower))];
};

/** ` Did you mean "x"?`, or nothing if there is no choice. */
export const didYouMean = (
  word: string,
  choices: ReadonlyArray<string>,
): string => {
  const choice = nearest(word, choices);
  return choice === undefined ? "" : ` Did you mean "${choice}"?`;
};
