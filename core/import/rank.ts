export type Rank = ReadonlyArray<number | string>;

export const compareRanks = (a: Rank, b: Rank): number => {
  for (const [at, left] of a.entries()) {
    const right = b[at] ?? left;
    if (left !== right) return left < right ? -1 : 1;
  }
  return 0;
};

/**
 * The two with the higher rank first. A tie is settled by content, so the
 * order in which they were given never shows in what is made of them.
 */
export const ranked = <A>(
  a: A,
  b: A,
  rank: (value: A) => Rank = () => [],
): [A, A] => {
  const order =
    compareRanks(rank(a), rank(b)) ||
    compareRanks([JSON.stringify(a)], [JSON.stringify(b)]);
  return order < 0 ? [b, a] : [a, b];
};
