import { distance } from "fastest-levenshtein";

const letters = (word: string): string => [...word].sort().join("");

/** A slip of a finger or two, letters swapped, or a word left unfinished. */
const isNear = (word: string, choice: string, edits: number): boolean => {
  const longer = Math.max(word.length, choice.length);
  return (
    edits <= Math.min(3, Math.floor((longer + 1) / 3)) ||
    (edits === 2 && letters(word) === letters(choice)) ||
    (word.length >= 3 && choice.startsWith(word))
  );
};

/** The choice that a mistyped word most likely means, if any is near it. */
export const nearest = (
  word: string,
  choices: ReadonlyArray<string>,
): string | undefined => {
  const typed = word.slice(0, 200).toLowerCase();
  return choices
    .map((choice) => ({ choice, edits: distance(typed, choice.toLowerCase()) }))
    .filter(({ choice, edits }) => isNear(typed, choice.toLowerCase(), edits))
    .sort((a, b) => a.edits - b.edits)[0]?.choice;
};

/** ` Did you mean "x"?`, or nothing if no choice is near. */
export const didYouMean = (
  word: string,
  choices: ReadonlyArray<string>,
): string => {
  const choice = nearest(word, choices);
  return choice === undefined ? "" : ` Did you mean "${choice}"?`;
};
