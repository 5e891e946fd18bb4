import { isRecord } from "effect/Predicate";
import type { Gap } from "./gap.ts";
import type { PostSnapshot } from "./post.ts";

/** What engines call the facts of a file. Two of these together describe one. */
const facts = [
  /^(file|image|original|media)_?(file)?_?name$/i,
  /^(file_?)?(ext|extension|mime_?(type)?)$/i,
  /^(f|file_?|image_?|media_?)?size$|^bytes$/i,
  /^(file_?|media_?)?(md5|sha\d+|hash)(_hash)?$/i,
  /^((file|image|media)_?)?(path|url|src)$|^tim$/i,
];
const fileKey =
  /^(extra_?)?(file|image|img|media|attachment|upload)s?(_?(url|path|src)s?)?$/i;
const fileName = /\.[a-z][a-z0-9]{1,4}([?#]|$)/i;
const postKey = /^(no|post_?id|resto)$/i;
const maxDepth = 3;

const namesFile = (key: string, value: unknown): boolean =>
  typeof value === "string" && fileKey.test(key) && fileName.test(value);

/** By key, a bit for each of the facts that it names. A site's posts all have the same keys. */
const factsByKey = new Map<string, number>();

const factsNamed = (key: string): number => {
  const known = factsByKey.get(key);
  if (known !== undefined) return known;
  const bits = facts.reduce(
    (all, fact, at) => all | (+fact.test(key) << at),
    0,
  );
  if (factsByKey.size < 1000 && key.length < 40) factsByKey.set(key, bits);
  return bits;
};

const describesFile = (record: Record<string, unknown>): boolean => {
  let bits = 0;
  for (const key in record) {
    if (!record[key]) continue;
    if (namesFile(key, record[key])) return true;
    bits |= factsNamed(key);
  }
  return (bits & (bits - 1)) !== 0;
};

/** At least so many files: two fields may well describe the same ones. */
const filesIn = (value: unknown, key: string, depth: number): number => {
  if (Array.isArray(value))
    return value.filter((item) => filesIn(item, key, depth) > 0).length;
  if (!isRecord(value)) return Number(namesFile(key, value));
  // An opening post's record can show some of its replies.
  if (depth > 0 && Object.keys(value).some((name) => postKey.test(name)))
    return 0;
  let most = Number(describesFile(value));
  // What lies within a file are its thumbnails and samples.
  if (depth >= maxDepth || (most > 0 && depth > 0)) return most;
  for (const name in value) {
    if (typeof value[name] === "object")
      most = Math.max(most, filesIn(value[name], name, depth + 1));
  }
  return most;
};

type Read = Pick<PostSnapshot, "id" | "raw" | "files">;

/** How many more files a post's raw record seems to describe than were read. */
export const unreadFiles = ({ raw, files }: Read): number =>
  isRecord(raw) ? Math.max(0, filesIn(raw, "", 0) - files.length) : 0;

export const unreadFileGaps = (post: Read): Gap[] => {
  const amount = unreadFiles(post);
  if (amount === 0) return [];
  const reason = "its record describes a file in a form that was not read";
  const remedy = 'name the site\'s own "fields" in sites.json';
  return [{ kind: "files", amount, post: post.id, reason, remedy }];
};
