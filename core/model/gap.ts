import * as Schema from "effect/Schema";
import { Id } from "./post.ts";

const Amount = Schema.Int.pipe(Schema.nonNegative());

/** What a source itself says there is. A count that is known to err is left out. */
export const Listed = Schema.Struct({
  /** Of a catalog or a search. */
  threads: Schema.optional(Amount),
  /** The highest number among those threads. */
  lastId: Schema.optional(Amount),
  /** Of a thread. */
  replies: Schema.optional(Amount),
  /** Of a thread, without those of its opening post. */
  replyFiles: Schema.optional(Amount),
});
export type Listed = typeof Listed.Type;

export const gapKinds = [
  "threads",
  "posts",
  "files",
  "pages",
  "details",
] as const;

/** Something that a source has and the archive lacks. */
export const Gap = Schema.Struct({
  /** `pages` were not read, or only in part; `details` are facts about a post. */
  kind: Schema.Literal(...gapKinds),
  /** How many are lacking; at least one, if left out. */
  amount: Schema.optional(Amount),
  /** The post that it concerns. It stands until that post is read again. */
  post: Schema.optional(Id),
  /** A clause, as in "the site counts 5 replies and serves 3". It quotes no post. */
  reason: Schema.String,
  /** A clause too, if it takes more than to mirror again. */
  remedy: Schema.optional(Schema.String),
});
export type Gap = typeof Gap.Type;

/** The reading that a gap was found in; with no field, that of the catalog. */
export const GapPlace = Schema.Struct({
  thread: Schema.optional(Id),
  search: Schema.optional(Schema.String),
  /** What was imported, such as a saved folder. */
  source: Schema.optional(Schema.String),
});
export type GapPlace = typeof GapPlace.Type;

export const HeldGap = Schema.Struct({ ...GapPlace.fields, ...Gap.fields });
export type HeldGap = typeof HeldGap.Type;
