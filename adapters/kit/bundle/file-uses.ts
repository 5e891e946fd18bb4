import type { Thumbnail } from "../../../core/writing.ts";
import type { Appearance, Size } from "../imageboard/appearance.ts";
import { digest } from "../imageboard/converted.ts";
import type { ServedFile } from "../imageboard/numbered.ts";
import { opaque } from "../imageboard/served-type.ts";

type ServedType = Pick<ServedFile, "mime" | "extension">;

/** The type is that of the first use: bytes with no signature go by their name. */
export interface FileUses extends Appearance, ServedType {
  readonly uses: number;
  readonly previewBytes: number;
}

const fields = 7;

/**
 * How often each distinct file is used, and how it looks. A board can have a
 * million, so they lie in one array of numbers and not in an object each.
 */
export const countFileUses = (shared: boolean) => {
  /** Half a hash, as a string of one byte a character. */
  const keyOf = ({ sha256, mime, thumbnail }: ServedFile) => {
    const hash = shared ? sha256 : digest(sha256, mime, thumbnail ?? "");
    return Buffer.from(hash, "hex").toString("latin1", 0, 16);
  };
  const types: ServedType[] = [];
  const typeOf = ({ mime, extension }: ServedType): number => {
    const known = types.findIndex((type) => type.mime === mime);
    return known < 0 ? types.push({ mime, extension }) - 1 : known;
  };
  const places = new Map<string, number>();
  const cells: number[] = [];
  const sizeAt = (at: number): Size | undefined => {
    const [width, height] = cells.slice(at, at + 2);
    return width && height ? { width, height } : undefined;
  };
  const read = (at: number): FileUses => ({
    ...(types[cells[at + 6] ?? 0] ?? opaque),
    uses: cells[at] ?? 0,
    pixels: sizeAt(at + 1),
    preview: sizeAt(at + 3),
    previewBytes: cells[at + 5] ?? 0,
  });
  const placeOf = (file: ServedFile): number => {
    const key = keyOf(file);
    const at =
      places.get(key) ?? cells.push(0, 0, 0, 0, 0, 0, typeOf(file)) - fields;
    places.set(key, at);
    return at;
  };
  return {
    /** Counts one more use, and gives the count. */
    use: (file: ServedFile): number => {
      const at = placeOf(file);
      cells[at] = (cells[at] ?? 0) + 1;
      return cells[at];
    },
    /** What is not given keeps its value from another use of the file. */
    measure: (file: ServedFile, size?: Size, preview?: Thumbnail): void => {
      const at = placeOf(file);
      if (size) cells.splice(at + 1, 2, size.width, size.height);
      if (!preview) return;
      const { width, height, bytes } = preview;
      cells.splice(at + 3, 3, width, height, bytes.length);
    },
    get: (file: ServedFile): FileUses | undefined => {
      const at = places.get(keyOf(file));
      return at === undefined ? undefined : read(at);
    },
    /** Like `get`, but gives nothing for a file that it has given before. */
    eachOnce: () => {
      const given = new Uint8Array(places.size);
      return (file: ServedFile): FileUses | undefined => {
        const at = places.get(keyOf(file));
        if (at === undefined || given[at / fields]) return undefined;
        given[at / fields] = 1;
        return read(at);
      };
    },
  };
};
