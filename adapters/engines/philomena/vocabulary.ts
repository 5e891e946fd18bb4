import type { Tag } from "../../../core/index.ts";
import type { Vocabulary } from "../../kit/booru/tag-table.ts";
import { ratings } from "./wire.ts";

/** A stock install refuses an upload that has one of these. */
const forbidden = new Set([
  "tagme",
  "tag me",
  "not tagged",
  "no tag",
  "notag",
  "notags",
  "upvotes galore",
  "downvotes galore",
  "wall of faves",
  "drama in the comments",
  "drama in comments",
  "tag needed",
  "paywall",
  "cringeworthy",
  "solo oc",
  "tag your shit",
]);

const keepsUnderscores =
  /^(?:artist|colorist|commissioner|editor|oc|photographer):/;

/** The engine gives these a category by itself; its API cannot set one. */
const categorised =
  /^(artist|art pack|colorist|comic|editor|fanfic|oc|photographer|series|spoiler|video):/;

const longestTag = 255;

const spell = (given: string, group: string): Tag | undefined => {
  const named = (group ? `${group}:${given.trim()}` : given)
    .toWellFormed()
    .toLowerCase()
    // A comma would begin another tag, which could be a rating.
    .replace(/[\s,\p{Cc}\u180e\u200b-\u200f]+/gu, " ")
    .trim()
    .replace(/^([^:]+)[_ ]\((oc|parents?)\)$/, "$2:$1");
  const name = (
    keepsUnderscores.test(named) ? named : named.replace(/[_ ]+/g, " ")
  ).trim();
  if (!name || forbidden.has(name) || Buffer.byteLength(name) > longestTag)
    return undefined;
  return {
    name: ratings.includes(name) ? `${name} (tag)` : name,
    category: categorised.exec(name)?.[1] ?? null,
  };
};

/** An image has at most one rating of each kind, and is safe only with no other. */
const kinds = [
  ["explicit", "questionable", "suggestive"],
  ["grimdark", "semi-grimdark"],
  ["grotesque"],
];

export const vocabulary: Vocabulary = {
  ratings,
  otherRatings: {
    general: "safe",
    g: "safe",
    sensitive: "suggestive",
    q: "questionable",
    e: "explicit",
  },
  combine: (given) => {
    const others = kinds.flatMap(
      (kind) => kind.find((one) => given.includes(one)) ?? [],
    );
    return others.length > 0 ? others : given;
  },
  ratingTags: ratings,
  namespaces: { artist: "artist" },
  spell,
};
