import type { RichText } from "../../../core/index.ts";
import type { Tree } from "./tree.ts";

/** One construct of a markup: a sticky pattern, and what a match adds to the tree. */
export type Rule = readonly [
  pattern: RegExp,
  /** Gives where to go on if not after the match, or false if it is none after all. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most rules give nothing
  read: (match: RegExpExecArray) => number | false | void,
];

/** Reads `source` by the first rule that fits at each place. All else is text. */
export const scan = (
  source: string,
  tree: Tree,
  rules: ReadonlyArray<Rule>,
): RichText => {
  const word = /[a-z0-9]+|[\s\S]/iuy;
  const all: Rule[] = [...rules, [word, ([text]) => tree.text(text)]];
  for (let at = 0; at < source.length; ) {
    for (const [pattern, read] of all) {
      pattern.lastIndex = at;
      const match = pattern.exec(source);
      const next = match ? read(match) : false;
      if (!match || next === false) continue;
      at = typeof next === "number" ? next : at + match[0].length;
      break;
    }
  }
  return tree.finish();
};

/** A bare address without the punctuation of the sentence round it. */
export const trimAddress = (address: string): string => {
  let unopened = address.split(")").length - address.split("(").length;
  let end = address.length;
  for (; end > 0; end--) {
    const last = address.charAt(end - 1);
    if (last === ")" ? unopened-- <= 0 : !`"':;,.?!`.includes(last)) break;
  }
  return address.slice(0, end);
};
