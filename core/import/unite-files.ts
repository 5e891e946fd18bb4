import { notInCopy } from "../export/pack-layout.ts";
import { bannedFile, matchFiles } from "../mirror/merge-files.ts";
import { type File, isStored, isThumbnailOnly } from "../model/file.ts";
import { ranked } from "./rank.ts";

/** How far a copy got with a file. Another's purge never takes bytes away. */
const progress = (file: File): number => {
  if (file.state === "stored") return 6;
  if (file.state === "blocked") return 5;
  if (file.urls.length === 0) return 0;
  if (file.reason === notInCopy) return 1;
  return { pending: 2, skipped: 3, missing: 4 }[file.state];
};

const fuse = (a: File, b: File): File => {
  const marks = {
    removed: a.removed || b.removed,
    spoiler: a.spoiler || b.spoiler,
  };
  const marked = (file: File) =>
    a.banned || b.banned
      ? bannedFile({ ...file, ...marks })
      : { ...file, ...marks };
  const [best, other] = ranked(marked(a), marked(b), (file) => [
    progress(file),
    Number(file.thumbnail !== null),
  ]);
  if (best.thumbnail !== null || best.state === "blocked") return best;
  if (!isThumbnailOnly(other)) return best;
  const { thumbnail, standIn } = other;
  return { ...best, thumbnail, ...(!isStored(best) && { standIn }) };
};

/**
 * Files are matched by their listings, except that different bytes are never
 * one file. The hash of the bytes stands in as one more claim to say so.
 */
const listing = (file: File): File => ({
  ...file,
  claims: { ...file.claims, sha512: file.sha256 ?? undefined },
});

/** Every file of either copy of a post, in an order that suits both. */
export const uniteFiles = (
  a: ReadonlyArray<File>,
  b: ReadonlyArray<File>,
): File[] => {
  const [base, other] = ranked(a, b, (files) => [files.length]);
  const places = matchFiles(base.map(listing), other.map(listing));
  const taken = new Set(places);
  /** What only `other` has, from `start` up to the next file that both have. */
  const extras = (start: number): File[] => {
    let end = start;
    while (end < other.length && !taken.has(end)) end += 1;
    return other.slice(start, end);
  };
  if (places.every((place) => place === -1)) return [...base, ...other];
  return extras(0).concat(
    base.flatMap((file, position) => {
      const place = places[position] ?? -1;
      const twin = other[place];
      return twin ? [fuse(file, twin), ...extras(place + 1)] : file;
    }),
  );
};
