type Test = (record) => boolean;

export interface Fields {
  numbers?: Record<string, (record) => number>;
  times?: Record<string, (record) => number>;
  lists?: Record<string, (record) => unknown[]>;
  /** Where any other term is looked for. */
  words: (record) => string[];
}

export class BadQuery extends Error {}

const compare = (how: string, value: number, from: number, below: number) =>
  ({
    gt: value >= below,
    gte: value >= from,
    lt: value < from,
    lte: value < below,
  })[how] ??
  (value >= from && value < below);

const term = (text: string, fields: Fields): Test => {
  if (text === "*") return () => true;
  const [, name, how, value] =
    /^(\w+)(?:\.(gte?|lte?))?:(.*)$/s.exec(text) ?? [];
  const number = fields.numbers?.[name];
  const time = fields.times?.[name];
  if (number || time) {
    // A time stands for the second that it begins.
    const from = number ? Number(value.match(/^\d+$/)?.[0]) : Date.parse(value);
    if (Number.isNaN(from)) throw new BadQuery(`Invalid value for ${name}.`);
    return (record) =>
      compare(how, (number ?? time)(record), from, from + (number ? 1 : 1000));
  }
  const list = fields.lists?.[name];
  if (list)
    return (record) => list(record).some((one) => String(one) === value);
  const word = text.replace(/\\(.)/g, "$1").toLowerCase();
  return (record) => fields.words(record).includes(word);
};

/** Philomena's search language: `,` binds tighter than `||`, and an empty query matches nothing. */
export const compileQuery = (query: string, fields: Fields): Test => {
  let rest = query;
  const take = (pattern: RegExp) => {
    const found = pattern.exec(rest)?.[0];
    if (found) rest = rest.slice(found.length);
    return found;
  };
  const single = (): Test => {
    if (take(/^\s*[-!]/)) {
      const inner = single();
      return (record) => !inner(record);
    }
    if (take(/^\s*\(/)) {
      const inner = any();
      if (!take(/^\s*\)/)) throw new BadQuery("Imbalanced parentheses.");
      return inner;
    }
    const text = take(/^(?:\\.|\([^()]*\)|(?! \|\| | && )[^,()\\])+/)?.trim();
    if (!text) throw new BadQuery("Expected a term.");
    return term(text, fields);
  };
  const joined = (part: () => Test, separator: RegExp) => {
    const tests = [part()];
    while (take(separator)) tests.push(part());
    return tests;
  };
  const all = (): Test => {
    const tests = joined(single, /^\s*(,|&& )/);
    return (record) => tests.every((test) => test(record));
  };
  const any = (): Test => {
    const tests = joined(all, /^\s*\|\| /);
    return (record) => tests.some((test) => test(record));
  };
  if (query.trim() === "") return () => false;
  const test = any();
  if (rest.trim() !== "") throw new BadQuery("Junk at end of expression.");
  return test;
};
