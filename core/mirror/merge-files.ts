import { pairOff } from "../base/pair-off.ts";
import {
  type Attachment,
  type File,
  hasAddress,
  noAddressReason,
  withoutBytes,
} from "../model/file.ts";

/** The keys of a file, of which a held and a listed one must share one. */
type Likeness = (file: Attachment, isHeld: boolean) => ReadonlyArray<string>;

const hashes = ["md5", "sha256", "sha512"] as const;

const lastPart = (file: Attachment) => file.urls[0]?.split("/").at(-1);

/** Signs that two listings are of one file, the surest first. */
const likenesses: ReadonlyArray<Likeness> = [
  ({ urls }) => urls,
  ({ claims }) =>
    hashes.flatMap((hash) => (claims[hash] ? `${hash} ${claims[hash]}` : [])),
  (file) => [JSON.stringify([file.name, lastPart(file)])],
  ({ name, claims }) =>
    claims.size === undefined ? [] : [`${claims.size} ${name}`],
  // An engine leaves a nameless stub where it has removed or withholds a file.
  ({ urls }, isHeld) => {
    const [own, other] = isHeld ? ["held", "listed"] : ["listed", "held"];
    return urls.length === 0 ? [own, other] : [other];
  },
];

/** For each held file, its place in the listing, or -1. Hashes that differ part any two. */
export const matchFiles = (
  held: ReadonlyArray<Attachment>,
  listed: ReadonlyArray<Attachment>,
): number[] => {
  let places = held.map(() => -1);
  for (const keysOf of likenesses) {
    if (!places.includes(-1)) break;
    const taken = new Set(places);
    const traits = (file: Attachment, isHeld: boolean, isFree: boolean) => ({
      keys: isFree ? keysOf(file, isHeld) : [],
      values: hashes.map((hash) => file.claims[hash]),
    });
    const found = pairOff(
      held.map((file, at) => traits(file, true, places[at] === -1)),
      listed.map((file, at) => traits(file, false, !taken.has(at))),
    );
    places = places.map((place, at) => Math.max(place, found[at] ?? -1));
  }
  return places;
};

export const newFile = (listed: Attachment): File => {
  if (hasAddress(listed)) return withoutBytes(listed, "pending");
  const reason = listed.removed
    ? "the site removed it before it was mirrored"
    : noAddressReason;
  return withoutBytes(listed, "missing", reason);
};

/** It keeps the bytes that it has, and no address by which to get any. */
export const bannedFile = (held: File): File => {
  const barred: File = {
    ...held,
    urls: [],
    thumbnailUrls: [],
    removed: true,
    banned: true,
  };
  const isOwed = held.state === "pending" || held.state === "skipped";
  return isOwed ? newFile(barred) : barred;
};

const mergeFile = (held: File, listed: Attachment | undefined): File => {
  if (listed?.banned) return bannedFile(held);
  if (listed === undefined || listed.removed) return { ...held, removed: true };
  const marked = {
    ...held,
    removed: false,
    banned: undefined,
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
  const taken = new Set(places);
  return [
    ...held.map((file, position) =>
      partial && places[position] === -1
        ? file
        : mergeFile(file, listed[places[position] ?? -1]),
    ),
    ...listed.filter((_, place) => !taken.has(place)).map(newFile),
  ];
};
