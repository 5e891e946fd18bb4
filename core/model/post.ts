import { createHash } from "node:crypto";
import * as Schema from "effect/Schema";
import { Attachment, File } from "./file.ts";
import { RichText } from "./rich-text.ts";

const lastTime = 253_402_300_799_999;

/** Unix milliseconds, up to the end of the year 9999. */
export const Time = Schema.Int.pipe(Schema.between(0, lastTime));
export const isTime = (value: unknown): value is number =>
  Number.isInteger(value) && Number(value) >= 0 && Number(value) <= lastTime;

export const Id = Schema.NonEmptyString.pipe(Schema.maxLength(1024));

const Text = Schema.NullOr(Schema.String);

export const Flag = Schema.Struct({
  /** A country's two capitals, or the site's code for a custom flag. */
  code: Text,
  name: Schema.String,
  url: Text,
});
export type Flag = typeof Flag.Type;

/** Spelt as the source spells it. */
export const Tag = Schema.Struct({ name: Schema.String, category: Text });
export type Tag = typeof Tag.Type;

/** The part of a post that an edit can change. All text is plain, unescaped. */
export const Content = Schema.Struct({
  name: Text,
  /** With its leading `!` or `!!`. */
  trip: Text,
  /** The staff title alone, such as `Admin`. */
  capcode: Text,
  email: Text,
  subject: Text,
  body: RichText,
  /** The text as typed, where the engine publishes it. */
  markup: Text,
  /** The address of an embedded player. */
  embed: Text,
  posterId: Text,
  flag: Schema.NullOr(Flag),
  banMessage: Text,
  tags: Schema.Array(Tag),
  /** The source's own word in lower case, such as `safe` or `sensitive`. */
  rating: Text,
  sources: Schema.Array(Schema.String),
  edited: Schema.NullOr(Time),
  /** The engine's record of this version, as it came. */
  raw: Schema.Unknown,
});
export type Content = typeof Content.Type;

/** Where a post was found, if not on its own site. It is public. */
export const Origin = Schema.Struct({
  /** Such as `warc`, `wayback` or `backup`. */
  kind: Schema.String,
  /** A file's name without its folder, or an archive's host. */
  name: Schema.String,
  /** The address that was captured. */
  url: Schema.optional(Schema.String),
  /** When the copy was made. */
  time: Schema.optional(Time),
  /** The post had an email field, which was not copied as the site may have hidden it. */
  emailLeftOut: Schema.optional(Schema.Literal(true)),
});
export type Origin = typeof Origin.Type;

const postFields = {
  id: Id,
  time: Time,
  /**
   * Only for a time read from a page: its smallest unit in milliseconds, such
   * as 60,000 without seconds. `time` is rounded down to that unit.
   */
  timePrecision: Schema.optional(Schema.Int.pipe(Schema.positive())),
  /** The page's zone was neither stated, set nor inferred: `time` may be hours off. */
  timeZoneAssumed: Schema.optional(Schema.Literal(true)),
  ...Content.fields,
  score: Schema.NullOr(Schema.Number),
  /** Facts with no field of their own. Like the score, they are no edit. */
  details: Schema.Record({ key: Schema.String, value: Schema.Unknown }),
  /** Why the importer could not read the post; `raw` still holds it. */
  problem: Text,
  origin: Schema.optional(Origin),
  /** Only the start of its text is known. A whole text replaces it, and is no edit. */
  cut: Schema.optional(Schema.Literal(true)),
};

/** A post as a site serves it now. */
export const PostSnapshot = Schema.Struct({
  ...postFields,
  files: Schema.Array(Attachment),
});
export type PostSnapshot = typeof PostSnapshot.Type;

export const Revision = Schema.Struct({ seen: Time, ...Content.fields });
export type Revision = typeof Revision.Type;

export const PostState = Schema.Literal("present", "pruned", "deleted");
export type PostState = typeof PostState.Type;

/** A post as the archive holds it. */
export const Post = Schema.Struct({
  ...postFields,
  /** A mirror only appends to it, so a position names a file to the queue. */
  files: Schema.Array(File),
  state: PostState,
  stateSince: Time,
  /** When the current version was first seen. */
  seen: Time,
  /** Earlier versions, oldest first. */
  revisions: Schema.Array(Revision),
});
export type Post = typeof Post.Type;

export const contentOf = (given: Partial<Content>): Content => ({
  name: given.name ?? null,
  trip: given.trip ?? null,
  capcode: given.capcode ?? null,
  email: given.email ?? null,
  subject: given.subject ?? null,
  body: given.body ?? [],
  markup: given.markup ?? null,
  embed: given.embed ?? null,
  posterId: given.posterId ?? null,
  flag: given.flag ?? null,
  banMessage: given.banMessage ?? null,
  tags: given.tags ?? [],
  rating: given.rating ?? null,
  sources: given.sources ?? [],
  edited: given.edited ?? null,
  raw: given.raw ?? null,
});

export type Timing = Pick<Post, "time" | "timePrecision" | "timeZoneAssumed">;

export const timingOf = (given: Timing): Timing => ({
  time: given.time,
  ...(given.timePrecision && { timePrecision: given.timePrecision }),
  ...(given.timeZoneAssumed && { timeZoneAssumed: true }),
});

export const makePost = (
  given: Pick<PostSnapshot, "id" | "time"> & Partial<PostSnapshot>,
): PostSnapshot => ({
  id: given.id,
  ...timingOf(given),
  ...contentOf(given),
  score: given.score ?? null,
  details: given.details ?? {},
  problem: given.problem ?? null,
  files: given.files ?? [],
  ...(given.origin && { origin: given.origin }),
  ...(given.cut && { cut: true }),
});

export const namelessPrefix = "odd-";

/** Keeps a record that cannot be read, so that it does not sink its thread. */
export const oddPost = (
  raw: unknown,
  problem: string,
  id?: string,
): PostSnapshot => {
  const hash = createHash("sha256").update(JSON.stringify(raw ?? null));
  const fallback = namelessPrefix + hash.digest("hex").slice(0, 12);
  return makePost({ id: id || fallback, time: 0, raw, problem });
};

export const isSage = (post: Pick<Content, "email">): boolean =>
  post.email?.toLowerCase() === "sage";

/** Tells posts, or threads, apart where a number was given twice. */
export const identity = ({ id, time }: Pick<Post, "id" | "time">): string =>
  `${time} ${id}`;

export const fileCount = (posts: ReadonlyArray<Post>): number =>
  posts.reduce((sum, post) => sum + post.files.length, 0);

/** The post itself if no file changes, so that it is not written again. */
export const mapPostFiles = (
  post: Post,
  change: (file: File, position: number) => File,
): Post => {
  const files = post.files.map(change);
  const same = files.every((file, at) => file === post.files[at]);
  return same ? post : { ...post, files };
};
