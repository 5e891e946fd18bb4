import type {
  DraftFile,
  Limits,
  Remainder,
  Remarks,
  RichText,
  Session,
  SessionRequest,
} from "../../../core/index.ts";
import {
  bumped,
  isNameless,
  isSage,
  joiner,
  liveQuotes,
} from "../../../core/writing.ts";
import type { Typed } from "../markup/dialect.ts";
import { draftFile, filesThatFit, placeholder } from "./files.ts";
import { headerOf, identityOf, joinLines, textOf } from "./header.ts";
import { nextStretch } from "./split.ts";

/** Something that a form insists on: in opening posts, or in replies. */
export interface Demand {
  readonly thread?: boolean;
  readonly reply?: boolean;
}

/** An imageboard's posting form. */
export interface Form {
  readonly limits: Limits;
  readonly render: (body: RichText) => Typed;
  /** Any limit on the typed text besides its length. */
  readonly fits?: (typed: string) => boolean;
  /** The characters that each field takes; 0 if the board has turned it off. */
  readonly lengths: Readonly<
    Record<"name" | "email" | "subject" | "replySubject", number>
  >;
  /** How long an email address is to the engine, if it escapes it first. */
  readonly emailLength?: (email: string) => number;
  readonly needsText: Demand;
  readonly needsFile: Demand;
  readonly needsSubject?: Demand;
  /** The fewest characters that a text may have. */
  readonly leastText?: Readonly<Record<keyof Demand, number>>;
  /** Whether a spoiler is set for each file, or for a whole post. */
  readonly spoilers: "file" | "post";
  /** A file as the engine takes it, under its own name for the type. */
  readonly upload?: (file: DraftFile) => DraftFile;
  /** The engine puts the flag of bump's own country on every post. */
  readonly addsFlag?: boolean;
}

const cut = (text: string, length: number): string =>
  text
    .slice(0, length)
    .replace(/[\ud800-\udbff]$/, "")
    .trim();

const oneLine = (text: string | null): string =>
  (text ?? "").replace(/\p{Cc}+/gu, " ").trim();

const nameFor = ({ post }: Remainder, form: Form, { lose }: Remarks) => {
  const whole = oneLine(post.name);
  if (form.lengths.name === 0) {
    if (!isNameless(whole)) lose("a name, as the target has names off");
    return "";
  }
  // After a # the engine would make a new tripcode, or sign the post as staff.
  const name = cut(whole.replaceAll("#", "\uff03"), form.lengths.name);
  if (name !== whole) lose("a name as it was spelt (too long, or with a #)");
  return name;
};

const emailFor = (
  { thread, post, parts }: Remainder,
  form: Form,
  { lose }: Remarks,
) => {
  if (parts.length > 0 || isSage(post)) return "sage";
  const whole = oneLine(post.email);
  const fits =
    (form.emailLength?.(whole) ?? whole.length) <= form.lengths.email;
  const kept = fits ? whole : "";
  const email = bumped(thread, post) ? kept : "sage";
  if (whole !== "" && email !== whole) lose("an email field");
  return email;
};

/** Turns what is left of a post into the next post of an imageboard. */
export const composeFor =
  (form: Form, { options, source }: SessionRequest): Session["compose"] =>
  (rest, remarks) => {
    const { lose, meet } = remarks;
    const { post, parts, home, continues } = rest;
    const { limits, lengths } = form;
    const first = parts.length === 0;
    const kind = home === undefined ? "thread" : "reply";

    const title = first ? oneLine(post.subject) : "";
    const short = cut(title, home ? lengths.replySubject : lengths.subject);
    const subject =
      short || (form.needsSubject?.[kind] ? `No. ${post.id}` : "");
    if (short !== title) meet("a subject that does not fit stands in the text");
    const head = joinLines([
      headerOf(rest, options.header),
      short === title ? [] : [{ type: "text", text: cut(title, 300) }],
    ]);
    if (first && !options.header) {
      lose("a post's number and date");
      for (const [what] of identityOf(post)) lose(what);
    }
    if (post.tags.some((tag) => tag.category !== null))
      lose("the categories of tags");
    if (post.details.notes) lose("the notes on a picture");
    if (continues) meet("a thread past the reply limit goes on in a new one");

    const fits = (stretch: RichText) => {
      const { text } = form.render(joinLines([head, stretch]));
      const brief = text.length <= (limits.textLength ?? text.length);
      return brief && (form.fits?.(text) ?? true);
    };
    const { stretch, resumeAt } =
      rest.resumeAt === null
        ? { stretch: [], resumeAt: null }
        : nextStretch(textOf(post), rest.resumeAt, fits);
    if (resumeAt !== null) meet("text that does not fit goes into follow-ups");
    const body = joinLines([head, stretch]);
    const typed = form.render(body);
    for (const what of typed.losses) lose(what);

    const chosen = filesThatFit(rest.files, limits, form.spoilers === "post");
    if (chosen.length < rest.files.length)
      meet("files that do not fit go into follow-ups");
    const files = chosen.map(draftFile).map((file) => {
      const taken = form.upload?.(file) ?? file;
      if (taken.name !== file.name) lose("a file's name as it was spelt");
      return taken;
    });
    if (form.addsFlag)
      meet("a post gets the flag of the country that bump is in");
    if (files.length === 0 && form.needsFile[kind] && limits.files !== 0) {
      meet("a post that must have a file gets a grey square");
      const { site, id } = source.board;
      files.push(
        placeholder([site, id, post.id, post.time, parts.length].join()),
      );
    }

    const needsText = form.needsText[kind] || files.length === 0;
    const name = nameFor(rest, form, remarks);
    const email = emailFor(rest, form, remarks);
    const text = typed.text || (needsText ? joiner : "");
    const least = text === "" ? 0 : (form.leastText?.[kind] ?? 0);
    if (text.length < least)
      meet("a text that is too short is padded invisibly");
    return {
      thread: home,
      fields: {
        name,
        email,
        subject,
        // An address would take up what follows it on its line.
        text:
          text.length < least
            ? `${text}\n${joiner}`.padEnd(least, joiner)
            : text,
      },
      files,
      resumeAt,
      shows: {
        text: typed.shown,
        quotes: liveQuotes(body),
        name: name || undefined,
        subject,
        // Engines hide or drop their keywords, and escape much else.
        email: /^[\w.+-]+@[\w.-]+$/.test(email) ? email : undefined,
        trip: "",
        capcode: "",
        flag: form.addsFlag ? undefined : "",
        fileDetails: true,
      },
    };
  };
