import { didYouMean } from "../base/suggest.ts";

// How Philomena, Danbooru, FoolFuuka and web searches spell what a query asks.

const table = (rows: Readonly<Record<string, string>>) =>
  new Map(
    Object.entries(rows).flatMap(([meant, names]) =>
      names.split(" ").map((name) => [name, meant] as const),
    ),
  );

/** Their fields that mean just what one of bump's does. */
export const synonyms: ReadonlyMap<string, string> = table({
  date: "created_at",
  filesize: "size orig_size",
  flag: "country",
  hash: "md5 sha256 sha512 sha512_hash orig_sha512_hash",
  poster: "posterid poster_id uid",
  ratio: "aspect_ratio",
  replies: "comment_count comments",
  subject: "intitle",
  tagcount: "tag_count",
  trip: "tripcode",
  type: "filetype ext mime_type original_format",
});

/** Those that come near, with what to write instead. */
const nearest = table({
  'name:"Ann Lee"': "author from uploader user username commenter",
  'subject:"some words"': "title",
  'the words alone, or "a phrase"':
    "body comment commentary description intext text",
  "filename:cat.png": "file file_name",
  "date:>=2020-03-15": "after since start",
  "date:<2020-03-15": "before end until",
  "date: or bumped:": "first_seen_at updated_at",
  "mpixels:>2": "pixels",
  "state:deleted": "deleted status",
  "tag:name": "tags",
  "/pools after the board's address in the viewer": "pool ordpool gallery_id",
  "--limit, or limit= in the viewer's address": "limit",
});

/** Philomena's endings of a field's name. */
export const comparisons: ReadonlyMap<string, string> = table({
  ">": "gt",
  ">=": "gte",
  "<": "lt",
  "<=": "lte",
  "=": "eq",
});

/**
 * Whether a text begins with a namespace or a category of tags. Danbooru's
 * `parent:` takes a post's number.
 */
export const hasNamespace = (text: string): boolean =>
  /^(art[ _]pack|artist|ask|blog|character|colorist|comic|commissioner|copyright|creator|editor|fanfic|meta|oc|parent(?!:(\d+|none|any)$)|parents|photographer|series|species|spoiler|video):\S/i.test(
    text,
  );

export const noSuchField = (
  name: string,
  known: ReadonlyArray<string>,
): string => {
  const advice = nearest.has(name)
    ? ` Write ${nearest.get(name)}.`
    : didYouMean(name, known);
  return `There is no field "${name}".${advice} Put text in "quotes", and tag: before a tag.`;
};
