import type { Thumbnail } from "../../core/media/thumbnail.ts";
import type { Looks, Size } from "./looks.ts";

export interface Tallied extends Looks {
  readonly uses: number;
  readonly previewBytes: number;
}

type Hashed = { readonly sha256: string };

const fields = 6;

/** Half the hash, as a string of one byte a character. */
const keyOf = ({ sha256 }: Hashed) =>
  Buffer.from(sha256, "hex").toString("latin1", 0, 16);

/**
 * How often each distinct file is used, and how it looks. A board can have a
 * million, so they lie in one array of numbers and not in an object each.
 */
export const tallyOfFiles = () => {
  const places = new Map<string, number>();
  const cells: number[] = [];
  const sizeAt = (at: number): Size | undefined => {
    const [width, height] = cells.slice(at, at + 2);
    return width && height ? { width, height } : undefined;
  };
  const read = (at: number): Tallied => ({
    uses: cells[at] ?? 0,
    pixels: sizeAt(at + 1),
    preview: sizeAt(at + 3),
    previewBytes: cells[at + 5] ?? 0,
  });
  const placeOf = (file: Hashed): number => {
    const key = keyOf(file);
    const at = places.get(key) ?? cells.push(0, 0, 0, 0, 0, 0) - fields;
    places.set(key, at);
    return at;
  };
  return {
    /** Counts one more use, and gives the count. */
    use: (file: Hashed): number => {
      const at = placeOf(file);
      cells[at] = (cells[at] ?? 0) + 1;
      return cells[at];
    },
    /** What is not given keeps its value from another use of the file. */
    measure: (file: Hashed, size?: Size, preview?: Thumbnail): void => {
      const at = placeOf(file);
      if (size) cells.splice(at + 1, 2, size.width, size.height);
      if (!preview) return;
      const { width, height, bytes } = preview;
      cells.splice(at + 3, 3, width, height, bytes.length);
    },
    get: (file: Hashed): Tallied | undefined => {
      const at = places.get(keyOf(file));
      return at === undefined ? undefined : read(at);
    },
    /** Like `get`, but gives nothing for a file that it has given before. */
    eachOnce: () => {
      const given = new Uint8Array(places.size);
      return (file: Hashed): Tallied | undefined => {
        const at = places.get(keyOf(file));
        if (at === undefined || given[at / fields]) return undefined;
        given[at / fields] = 1;
        return read(at);
      };
    },
  };
};
