import { closest, distance } from "fastest-levenshtein";

/** The options that take no value and can stand before a mirror's site. */
const switches = /^--(json|force|no-media)$/;

const measured = /^--(?:every|timeout|since|m(?:ax|in)-file-size)$/;
/** One letter is more likely a board. */
const unit = /^(?:[KMGT]i?B|(?:sec(?:ond)?|min(?:ute)?|hour|day|week)s?)$/;

/** bump prints `1.5 MB` and `10 min`, which the shell takes for two words. */
export const joinUnits = (words: ReadonlyArray<string>): string[] =>
  words.reduce<string[]>((joined, word) => {
    const [option = "", amount = ""] = joined.slice(-2);
    const belongs =
      measured.test(option) && /^[\d.]+$/.test(amount) && unit.test(word);
    joined.push(belongs ? `${joined.pop()} ${word}` : word);
    return joined;
  }, []);

/**
 * Puts the command's name first, since options may stand before it. With no
 * name, the words are a mirror's, unless the first is a mistyped command.
 */
export const commandFirst = (
  words: ReadonlyArray<string>,
  names: ReadonlyArray<string>,
): string[] => {
  const known = [...names, "help"];
  const operands: string[] = [];
  for (const [at, word] of words.entries()) {
    const before = words[at - 1] ?? "";
    if (word.startsWith("-") || /^--(archive|config)$/.test(before)) continue;
    if (operands.length === 0 && known.includes(word)) {
      return [word, ...words.toSpliced(at, 1)];
    }
    const isValue = /^-[^=]*$/.test(before) && !switches.test(before);
    if (!isValue) operands.push(word);
  }
  const [first] = operands;
  if (first === undefined)
    return words.filter((word) => /^(-h|--help|-V|--version)$/.test(word));
  const mistyped =
    distance(first, closest(first, known)) <= 2 &&
    operands.slice(1).some((word) => /[./:]/.test(word));
  const bare = !/[./:]/.test(first) && (operands.length === 1 || mistyped);
  return bare ? [first] : ["mirror", ...words];
};
