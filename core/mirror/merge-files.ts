import { type Attachment, type File, withoutBytes } from "../model/file.ts";

type Likeness = (held: Attachment, listed: Attachment) => boolean;

const hashes = ["md5", "sha256", "sha512"] as const;

const differs: Likeness = (a, b) =>
  hashes.some(
    (hash) =>
      a.claims[hash] && b.claims[hash] && a.claims[hash] !== b.claims[hash],
  );

const lastPart = (file: Attachment) => file.urls[0]?.split("/").at(-1);

/** Signs that two listings are of one file, the surest first. */
const likenesses: ReadonlyArray<Likeness> = [
  (a, b) => a.urls.some((url) => b.urls.includes(url)),
  (a, b) =>
    hashes.some((hash) => a.claims[hash] && a.claims[hash] === b.claims[hash]),
  (a, b) => a.name === b.name && lastPart(a) === lastPart(b),
  (a, b) =>
    a.name === b.name &&
    a.claims.size !== undefined &&
    a.claims.size === b.claims.size,
  // An engine leaves a nameless stub where it has removed or withholds a file.
  (a, b) => a.urls.length === 0 || b.urls.length === 0,
];

/** For each held file, its place in the listing, or -1. */
export const matchFiles = (
  held: ReadonlyArray<Attachment>,
  listed: ReadonlyArray<Attachment>,
): number[] => {
  const places = held.map(() => -1);
  const taken = new Set<number>();
  for (const alike of likenesses) {
    for (const [position, file] of held.entries()) {
      if (places[position] !== -1) continue;
      const place = listed.findIndex(
        (other, at) =>
          !taken.has(at) && alike(file, other) && !differs(file, other),
      );
      places[position] = place;
      taken.add(place);
    }
  }
  return places;
};

export const newFile = (listed: Attachment): File => {
  if (listed.urls.length > 0) return withoutBytes(listed, "pending");
  const reason = listed.removed
    ? "the site removed it before it was mirrored"
    : "the site gives no address for it";
  return withoutBytes(listed, "missing", reason);
};

const mergeFile = (held: File, listed: Attachment | undefined): File => {
  if (listed === undefined || listed.removed) return { ...held, removed: true };
  const marked = {
    ...held,
    removed: false,
    spoiler: held.spoiler || listed.spoiler,
  };
  const moved = listed.urls.some((url) => !held.urls.includes(url));
  if (!moved || held.state === "blocked") return marked;
  // The new address is the one to mend a stored file from, should it be damaged.
  if (held.state === "stored") return { ...marked, urls: listed.urls };
  return newFile({ ...listed, spoiler: marked.spoiler });
};

/**
 * Held files keep their places, and those newly listed follow. One that the
 * listing lacks was removed, unless the listing is `partial`.
 */
export const mergeFiles = (
  held: ReadonlyArray<File>,
  listed: ReadonlyArray<Attachment>,
  partial = false,
): File[] => {
  const places = matchFiles(held, listed);
  return [
    ...held.map((file, position) =>
      partial && places[position] === -1
        ? file
        : mergeFile(file, listed[places[position] ?? -1]),
    ),
    ...listed.filter((_, place) => !places.includes(place)).map(newFile),
  ];
};
