import { joiner } from "../../../core/writing.ts";
import type { Dialect } from "./dialect.ts";

/** A stretch of one typed line. Only `text` and `url` may be altered. */
export interface Piece {
  readonly kind: "text" | "url" | "mark" | "quote";
  readonly text: string;
}

export const percentEncoded = (text: string): string =>
  [...Buffer.from(text)]
    .map((byte) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`)
    .join("");

export const typedText = (pieces: ReadonlyArray<Piece>): string =>
  pieces.map((piece) => piece.text).join("");

/** Every match, overlapping ones too. */
function* matches(line: string, pattern: RegExp) {
  const search = new RegExp(pattern.source, `${pattern.flags}g`);
  for (let found = search.exec(line); found; found = search.exec(line)) {
    yield { from: found.index, to: found.index + found[0].length };
    search.lastIndex = found.index + 1;
  }
}

const standsTwice = (mark: string, line: string): boolean =>
  line.includes(mark, line.indexOf(mark) + mark.length);

/** The marks that stand twice in the line, or without one all of them. */
export const pairedMarks = (
  line: string | undefined,
  dialect: Dialect,
): RegExp[] =>
  Object.entries(dialect.marks)
    .filter(
      ([style, mark]) =>
        (line === undefined || standsTwice(mark, line)) &&
        !dialect.wholeLine?.some((one) => one === style),
    )
    .map(([, mark]) => new RegExp(mark.replace(/[*|]/g, "\\$&")));

/**
 * Breaks up whatever would be read as markup and is not meant as such: by a
 * joiner in text, and by percent-encoding in an address.
 */
export const guard = (
  pieces: ReadonlyArray<Piece>,
  anywhere: ReadonlyArray<RegExp>,
  outsideUrls: ReadonlyArray<RegExp> = [],
): Piece[] => {
  const line = typedText(pieces);
  const found = [...anywhere, ...outsideUrls].filter(
    (pattern) => line.search(pattern) >= 0,
  );
  if (found.length === 0) return [...pieces];
  const owners = pieces.flatMap((piece, index) =>
    Array<number>(piece.text.length).fill(index),
  );
  const kindAt = (at: number) => pieces[owners[at] ?? -1]?.kind;
  const joined = new Set<number>();
  const encoded = new Set<number>();
  for (const pattern of found) {
    for (const { from, to } of matches(line, pattern)) {
      const places = Array.from({ length: to - from }, (_, at) => from + at);
      const inUrl = places.find((at) => kindAt(at) === "url");
      if (inUrl !== undefined) {
        if (anywhere.includes(pattern)) encoded.add(inUrl);
        continue;
      }
      const gap = places
        .slice(1)
        .find((at) => owners[at - 1] !== owners[at] || kindAt(at) === "text");
      if (gap !== undefined) joined.add(gap);
    }
  }
  if (joined.size + encoded.size === 0) return [...pieces];
  let at = -1;
  return pieces.map(({ kind, text }) => ({
    kind,
    text: text.replace(/[\s\S]/g, (unit) => {
      at += 1;
      if (encoded.has(at)) return percentEncoded(unit);
      return joined.has(at) ? joiner + unit : unit;
    }),
  }));
};
