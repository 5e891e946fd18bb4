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
  /** Where the thumbnail is kept for further uses, if it is. */
  readonly keptAt: number | undefined;
}

const fields = 8;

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
    uses: cells[at] ?? 0,
    ...(types[cells[at + 6] ?? 0] ?? opaque),
    pixels: sizeAt(at + 1),
    preview: sizeAt(at + 3),
    previewBytes: cells[at + 5] ?? 0,
    keptAt: cells[at + 7] === -1 ? undefined : cells[at + 7],
  });
  const placeOf = (file: ServedFile): number => {
    const key = keyOf(file);
    const at =
      places.get(key) ??
      cells.push(0, 0, 0, 0, 0, 0, typeOf(file), -1) - fields;
    places.set(key, at);
    return at;
  };
  let resized = false;
  return {
    /** Counts one more use, and gives the count. */
    use: (file: ServedFile): number => {
      const at = placeOf(file);
      cells[at] = (cells[at] ?? 0) + 1;
      return cells[at];
    },
    /** What is not given keeps its value from another use of the file. */
    measure: (
      file: ServedFile,
      size: Size | undefined,
      preview: Thumbnail | undefined,
      isRepost: boolean,
    ): void => {
      const at = placeOf(file);
      if (size) {
        const [width, height] = cells.splice(
          at + 1,
          2,
          size.width,
          size.height,
        );
        resized ||=
          isRepost && (width !== size.width || height !== size.height);
      }
      if (!preview) return;
      const { width, height, bytes } = preview;
      cells.splice(at + 3, 3, width, height, bytes.length);
    },
    /** Whether a repost has changed the size that its file was given. */
    resized: () => resized,
    keep: (file: ServedFile, position: number): void => {
      cells[placeOf(file) + 7] = position;
    },
    get: (file: ServedFile): FileUses | undefined => {
      const at = places.get(keyOf(file));
      return at === undefined ? undefined : read(at);
    },
  };
};
