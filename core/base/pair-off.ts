/** Two things are alike if they share a key, and differ in no value that both have. */
export interface Traits {
  readonly keys: ReadonlyArray<string>;
  /** A few, the same on both sides. The work doubles with each. */
  readonly values: ReadonlyArray<string | null | undefined>;
}

/**
 * Gives each of `left` in turn the place of the first of `right` that is like
 * it and not yet taken, or -1. It takes linear time, as the lists may be hostile.
 */
export const pairOff = (
  left: ReadonlyArray<Traits>,
  right: ReadonlyArray<Traits>,
): number[] => {
  const numbers = new Map<string, number>();
  const numberOf = (text: string): number =>
    numbers.get(text) ?? numbers.set(text, numbers.size + 1).size;
  const valuesOf = ({ values }: Traits): number[] =>
    values.map((value) => (value ? numberOf(value) : 0));

  /** By the values that a seeker has: the places, last first, under a key and those values. */
  const indexes = new Map<string, Map<string, number[]>>();
  const indexFor = (sought: ReadonlyArray<number>) => {
    const name = sought.map(Math.sign).join();
    const index = indexes.get(name) ?? new Map<string, number[]>();
    if (indexes.has(name)) return index;
    for (const [place, traits] of [...right.entries()].reverse()) {
      const values = valuesOf(traits).filter((_, at) => sought[at]);
      for (const key of traits.keys) {
        const entry = [numberOf(key), ...values].join();
        if (!index.get(entry)?.push(place)) index.set(entry, [place]);
      }
    }
    indexes.set(name, index);
    return index;
  };

  const taken = new Set<number | undefined>();
  return left.map((traits) => {
    const sought = valuesOf(traits);
    const index = indexFor(sought);
    let entries = traits.keys.map((key) => String(numberOf(key)));
    for (const value of sought.filter(Boolean))
      entries = entries.flatMap((entry) => [`${entry},${value}`, `${entry},0`]);
    let first = right.length;
    for (const entry of entries) {
      const places = index.get(entry) ?? [];
      while (taken.has(places.at(-1))) places.pop();
      first = Math.min(first, places.at(-1) ?? first);
    }
    if (first === right.length) return -1;
    taken.add(first);
    return first;
  });
};
