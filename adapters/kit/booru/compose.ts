import {
  type Draft,
  plainText,
  type Remainder,
  type Remarks,
  type RichText,
  type Session,
  type SessionRequest,
  type StoredFile,
} from "../../../core/index.ts";
import { liveQuotes } from "../../../core/writing.ts";
import { draftFile } from "../drafts/files.ts";
import { headerOf, identityOf, joinLines, textOf } from "../drafts/header.ts";
import { nextStretch } from "../drafts/split.ts";
import { extrasOf, sourcesOf } from "./origin.ts";
import type { TagTable, Vocabulary } from "./tag-table.ts";
import type { Setting } from "./tree.ts";

type Fits = (typed: string) => boolean;

/** A booru's upload form. */
export interface Form {
  readonly vocabulary: Vocabulary;
  readonly render: (body: RichText) => string;
  readonly parse: (typed: string, setting: Setting) => RichText;
  readonly descriptionFits: Fits;
  /** Left out if its API cannot write comments. */
  readonly commentFits?: Fits;
  /** A title as it is typed; nothing if it has no room for it. */
  readonly title: (text: string) => string | undefined;
  readonly mostSources: number;
  readonly takesSource: (source: string) => boolean;
  /** Besides the rating. */
  readonly leastTags: number;
  readonly mostTags?: number;
  readonly keepsFileNames: boolean;
}

export interface Context extends SessionRequest {
  readonly form: Form;
  readonly table: TagTable;
  readonly setting: Setting;
}

const line = (text: string): RichText => (text ? [{ type: "text", text }] : []);

const oneLine = (text: string | null): string =>
  (text ?? "").replace(/\p{Cc}+/gu, " ").trim();

export const givenTags = ({ options }: SessionRequest) =>
  options.tags.map((name) => ({ name, category: null }));

/** Everything on a booru belongs to the key's owner, so the author stands in the header. */
const headFor = ({ options }: Context, rest: Remainder, { lose }: Remarks) => {
  const { post, parts } = rest;
  const name = parts.length === 0 ? oneLine(post.name).slice(0, 100) : "";
  if (parts.length === 0 && post.email) lose("an email field");
  if (options.header)
    return [
      ...headerOf({ ...rest, continues: undefined }, true),
      ...line(name && ` ${name.toWellFormed()}`),
    ];
  lose("a post's number, date and author");
  for (const [what] of identityOf(post)) lose(what);
  return [];
};

const sourcesFor = ({ form, source }: Context, { thread, post }: Remainder) => {
  const all = [...new Set(sourcesOf(source, thread, post).map(oneLine))];
  const taken = all.filter(form.takesSource).slice(0, form.mostSources);
  return { taken, left: all.filter((one) => one && !taken.includes(one)) };
};

/** The post's text, with all that the form has no field for. */
const wholeText = (context: Context, rest: Remainder): RichText => {
  const { left } = sourcesFor(context, rest);
  return textOf({ ...rest.post, rating: null, tags: [], sources: left });
};

/** The next stretch of the text. A `subject` stands above it. */
const textFor = (
  context: Context,
  rest: Remainder,
  remarks: Remarks,
  { subject, fits }: { subject: string; fits: Fits },
) => {
  const { form, setting } = context;
  const head = joinLines([
    headFor(context, rest, remarks),
    subject ? [{ type: "bold", children: line(subject) }] : [],
  ]);
  const typed = (stretch: RichText) =>
    form.render(joinLines([head, stretch])).toWellFormed();
  const { stretch, resumeAt } =
    rest.resumeAt === null
      ? { stretch: [], resumeAt: null }
      : nextStretch(wholeText(context, rest), rest.resumeAt, (some) =>
          fits(typed(some)),
        );
  if (resumeAt !== null && form.commentFits)
    remarks.meet("text that does not fit goes on in comments");
  const text = typed(stretch);
  const shown = form.parse(text, setting);
  return {
    text,
    resumeAt,
    shows: { text: plainText(shown), quotes: liveQuotes(shown) },
  };
};

const subjectOf = ({ post, parts }: Remainder): string =>
  parts.length === 0 ? oneLine(post.subject) : "";

/** Philomena takes 255 bytes, and a character has up to four. */
const briefName = (name: string): string =>
  Buffer.byteLength(name) > 255
    ? name.replace(/^(.{60}).*(?=\.)/su, "$1")
    : name;

const upload = (
  context: Context,
  rest: Remainder,
  stored: StoredFile,
  remarks: Remarks,
): Draft | string => {
  const { form, table } = context;
  const { post } = rest;
  const { lose } = remarks;
  const ratings = table.ratingsOf(post);
  if (ratings.length === 0)
    return 'a picture with no rating that the target knows, until --rating or "ratingMap" gives one';
  const all = table.tagsOf([...givenTags(context), ...post.tags], lose);
  if (all.length < form.leastTags)
    return "a picture with too few tags for the target, until --tags gives more";
  const tags = all.slice(0, form.mostTags);
  if (tags.length < all.length) lose("tags beyond the target's limit");

  const subject = subjectOf(rest);
  const title = form.title(subject);
  const { text, resumeAt, shows } = textFor(context, rest, remarks, {
    subject: title === undefined ? subject : "",
    fits: form.descriptionFits,
  });
  const file = draftFile(stored);
  if (file.spoiler) lose("a file's spoiler");
  if (!form.keepsFileNames && !file.name.startsWith(file.md5))
    lose("a file's name");
  for (const what of extrasOf(post)) lose(what);
  const { originalSha512 } = post.details;
  const isOriginal =
    post.files.length === 1 && typeof originalSha512 === "string";
  return {
    thread: undefined,
    fields: {
      text,
      title: title ?? "",
      ratings: ratings.join(),
      tags: JSON.stringify(tags),
      originalSha512: isOriginal ? originalSha512 : "",
    },
    files: [{ ...file, name: briefName(file.name) }],
    resumeAt,
    shows: {
      ...shows,
      subject: title,
      rating: ratings[0],
      tags: tags.map(({ name }) => name),
      sources: sourcesFor(context, rest).taken,
    },
  };
};

const comment = (
  context: Context,
  rest: Remainder,
  remarks: Remarks,
): Draft | string | undefined => {
  const { commentFits } = context.form;
  const { thread, post, parts, home, homeSince = 0 } = rest;
  const subject = subjectOf(rest);
  const words = plainText(wholeText(context, rest));
  if (rest.resumeAt === null || (subject + words).trim() === "")
    return undefined;
  if (parts.length > 0 && !commentFits)
    return "the end of a text that is too long for a description";
  // A text from before the thread's first picture has had its turn by then.
  const follows = post.id !== thread.opId && post.time >= homeSince;
  const on = parts[0]?.thread ?? (follows ? home : undefined);
  if (!commentFits && post.id !== thread.opId)
    return "a comment or reply without a picture, which the target's API cannot write";
  if (!commentFits || on === undefined)
    return "a post that has no picture on the target to stand under";
  const { text, resumeAt, shows } = textFor(context, rest, remarks, {
    subject,
    fits: commentFits,
  });
  if (shows.text.trim() === "") return undefined;
  remarks.meet("comments go at one a minute, unless rate limits are off");
  return { thread: on, fields: { text }, files: [], resumeAt, shows };
};

/** Turns each picture into an upload, and what has none into a comment. */
export const composeFor =
  (context: Context): Session["compose"] =>
  (rest, remarks) => {
    const [file] = rest.files;
    const made = file
      ? upload(context, rest, file, remarks)
      : comment(context, rest, remarks);
    if (typeof made !== "string") return made;
    remarks.lose(made);
    return undefined;
  };
