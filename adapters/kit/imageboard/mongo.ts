/** An ObjectId whose time is `time`, and whose other bytes are from `hex`. */
export const objectId = (time: number, hex: string): string => {
  const seconds = Math.min(Math.floor(time / 1000), 2 ** 32 - 1);
  return seconds.toString(16).padStart(8, "0") + hex.slice(0, 16);
};

/** How a record spells the types that JSON lacks. */
export interface Spelling {
  readonly date: (time: number) => unknown;
  readonly id: (hex: string) => unknown;
  readonly double: (number: number) => unknown;
}

const iso = (time: number): string => new Date(time).toISOString();

/** As the engines' read APIs send them. */
export const plainJson: Spelling = {
  date: iso,
  id: (hex) => hex,
  double: (number) => number,
};

/** Extended JSON. mongoimport would make a long of a large whole number. */
export const extendedJson: Spelling = {
  date: (time) => ({ $date: iso(time) }),
  id: (hex) => ({ $oid: hex }),
  double: (number) => ({ $numberDouble: String(number) }),
};
