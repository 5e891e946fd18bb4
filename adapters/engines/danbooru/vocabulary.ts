import type { Tag } from "../../../core/index.ts";
import type { Vocabulary } from "../../kit/booru/tag-table.ts";
import { ratings, tagCategories } from "./wire.ts";

/** Before a colon these act on the post, set a category or are search terms. */
const command = new RegExp(
  `^(${[
    "newpool|pool|favgroup|fav|child|parent|upvotes?|downvotes?|disapproved",
    "status|rating|source|ch|co|gen|char|copy|art|meta|general|character",
    "copyright|artist|user|approver|commenter|comm|noter|noteupdater|artcomm",
    "commentaryupdater|commentary|flagger|appealer|ordfav|ordfavgroup|ordpool",
    "reacted|id|filetype|search|embedded|md5|pixelhash|width|height|mpixels",
    "ratio|score|favcount|filesize|date|age|order|limit|tagcount|pixiv_id",
    "pixiv|unaliased|exif|duration|random|is|has|ai|children",
    "(?:gen|art|copy|char|meta)tags|(?:deleted|active)_children",
    "(?:(?:deleted|active|series|collection)_)?(?:comment|note|flag|child|pool|appeal|approval|replacement|disapproval)(?:s|_count)?",
  ].join("|")}|oc|parents):(.*)$`,
);

const reserved = ["new", "search", "and", "or", "not"];
const smileys = [":)", ":(", ";)", ";(", ">:)", ">:("];
const longestTag = 170;

const isBalanced = (name: string): boolean => {
  let depth = 0;
  for (const char of name) {
    depth += Number(char === "(") - Number(char === ")");
    if (depth < 0) return false;
  }
  return depth === 0;
};

/** A leading `-` would remove a tag; the other marks cannot begin one. */
const trimmed = (name: string): string =>
  name
    .replace(/[\s,*_]+/g, "_")
    .replace(/^[-~_`%{}[\]/]+/, "")
    .replace(/_$/, "");

/** `parent:ann` becomes `ann_(parent)`, as the engine's own qualifiers are written. */
const disarmed = (name: string): string => {
  const [, prefix, rest = ""] = command.exec(name) ?? [];
  if (prefix === undefined) return name;
  return trimmed(rest) === ""
    ? prefix
    : disarmed(`${trimmed(rest)}_(${prefix})`);
};

const spell = (given: string, group: string): Tag | undefined => {
  if (given.length > 4 * longestTag) return undefined;
  const isCategory = tagCategories.includes(group);
  const ascii = (group && !isCategory ? `${given} (${group})` : given)
    .normalize("NFKD")
    .replace(/(?<=[a-z])\p{M}+/giu, "")
    .replace(/[\u2018\u2019]/g, "'")
    .toLowerCase();
  const bare = disarmed(trimmed(ascii)).replace(/^\((.+)\)$/, "$1");
  const name = reserved.includes(bare) ? `${bare}_(tag)` : bare;
  const valid =
    /^[!-~]+$/.test(name) &&
    name === trimmed(name) &&
    !/^[()]/.test(name) &&
    !command.test(name) &&
    name.length <= longestTag &&
    (isBalanced(name) || smileys.includes(name));
  if (!valid) return undefined;
  const own = ascii.startsWith("oc:") ? "character" : null;
  return { name, category: isCategory && group !== "general" ? group : own };
};

export const vocabulary: Vocabulary = {
  ratings: Object.values(ratings).reverse(),
  otherRatings: {
    ...ratings,
    safe: "general",
    suggestive: "sensitive",
    "semi-grimdark": "sensitive",
    grimdark: "questionable",
    grotesque: "explicit",
  },
  combine: (given) => given.slice(0, 1),
  ratingTags: ["safe", "suggestive", "questionable", "explicit"],
  namespaces: {
    ...Object.fromEntries(tagCategories.map((name) => [name, name])),
    series: "copyright",
    species: "general",
    "content-official": "copyright",
    origin: "meta",
    error: "meta",
  },
  spell,
};

export const ratingLetter = (rating: string | undefined): string | undefined =>
  Object.keys(ratings).find((letter) => ratings[letter] === rating);
