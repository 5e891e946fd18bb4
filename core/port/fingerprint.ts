import { createHash } from "node:crypto";
import type { Draft, Shown } from "../adapter/poster.ts";
import { normalized } from "../base/normalized.ts";
import type { Attachment } from "../model/file.ts";
import type { PostSnapshot } from "../model/post.ts";
import type { RichText } from "../model/rich-text.ts";
import { leafText, plainText, postLinks } from "../model/text.ts";

/**
 * WORD JOINER, which is invisible. Imageboards have no escape syntax, so this
 * is what keeps literal text from being read as markup.
 */
export const joiner = "\u2060";

export interface FilePrint {
  readonly sha256: string;
  readonly md5: string;
  readonly size: number;
  /** These two are there if the target should show them. */
  readonly spoiler?: boolean;
  readonly name?: string;
}

/** Enough to know a post again, and nothing that can be read. */
export interface Fingerprint {
  readonly fields: Readonly<Partial<Record<keyof Shown, string[]>>>;
  readonly files: ReadonlyArray<FilePrint>;
}

const hash = (text: string, length: number): string =>
  createHash("sha256").update(text).digest("hex").slice(0, length);

/** Engines trim, widen and drop white space, each in its own way. */
const squeezed = (text: string): string =>
  normalized(text.replaceAll(joiner, "").replace(/\s/g, ""), "NFC");

/** Engines respell the extension, and put `_` for a space. */
const namePrint = (name: string): string =>
  hash(squeezed(name.replace(/\.\w*$|_/g, "")), 12);

const fieldPrints = ({
  fileDetails: _,
  ...shown
}: Shown): Fingerprint["fields"] =>
  Object.fromEntries(
    Object.entries({ ...shown, quotes: shown.quotes.join() })
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [
        name,
        [value].flat().map((item) => hash(squeezed(item), 12)),
      ]),
  );

export const fingerprintOf = (draft: Draft): Fingerprint => ({
  fields: fieldPrints(draft.shows),
  files: draft.files.map(({ sha256, md5, size, spoiler, name }) => ({
    sha256,
    md5,
    size,
    ...(draft.shows.fileDetails && { spoiler, name: namePrint(name) }),
  })),
});

export const liveQuotes = (body: RichText): string[] =>
  postLinks(body)
    .filter((link) => !link.dead)
    .map(leafText);

/** By the best that the site says of the upload; undefined if it says nothing. */
const isSame = (sent: FilePrint, { claims }: Attachment) => {
  const name = (["sha256", "md5", "size"] as const).find(
    (one) => claims[one] !== undefined,
  );
  return name && claims[name] === sent[name];
};

/**
 * The post's file for each that was sent, where there is one. Files that the
 * engine has rewritten are known by their places, if none is missing.
 */
export const filesFound = (sent: Fingerprint, post: PostSnapshot) => {
  const files = post.files.filter((file) => !file.removed);
  return sent.files.map(
    (one, at) =>
      files.find((file) => isSame(one, file)) ??
      (files.length === sent.files.length ? files[at] : undefined),
  );
};

const fieldWords: Partial<Record<keyof Shown, string>> = {
  trip: "tripcode",
  capcode: "staff title",
};

/** The names of the fields in which the target's post is not what was sent. */
export const differences = (
  sent: Fingerprint,
  post: PostSnapshot,
): string[] => {
  const found = fieldPrints({
    text: plainText(post.body),
    quotes: liveQuotes(post.body),
    name: post.name ?? "",
    subject: post.subject ?? "",
    email: post.email ?? "",
    trip: post.trip ?? "",
    capcode: post.capcode ?? "",
    flag: post.flag?.name ?? "",
    rating: post.rating ?? "",
    tags: post.tags.map((tag) => tag.name),
    sources: post.sources,
  });
  const files = post.files.filter((file) => !file.removed);
  const hasFiles =
    files.length === sent.files.length &&
    sent.files.every((one) => files.some((file) => isSame(one, file) ?? true));
  const shown = filesFound(sent, post);
  const differs = <A>(name: "spoiler" | "name", of: (file: Attachment) => A) =>
    sent.files.some((one, at) => {
      const file = shown[at];
      return file && one[name] !== undefined && one[name] !== of(file);
    });
  return [
    ...(Object.keys(sent.fields) as Array<keyof Shown>)
      .filter(
        (name) =>
          !sent.fields[name]?.every((one) => found[name]?.includes(one)),
      )
      .map((name) => fieldWords[name] ?? name),
    ...(hasFiles ? [] : ["files"]),
    ...(differs("spoiler", (file) => file.spoiler) ? ["spoilers"] : []),
    ...(differs("name", (file) => namePrint(file.name)) ? ["file names"] : []),
  ];
};

/** The same for a draft that is at hand. */
export const differencesFromDraft = (draft: Draft, post: PostSnapshot) =>
  differences(fingerprintOf(draft), post);

const sketchSize = 64;

/** A sample of a text's words, each hashed far too short to be read back. */
export const sketchOf = (text: string): string[] => {
  const words = text.split(/\s+/).map(squeezed).filter(Boolean);
  return [...new Set(words.map((word) => hash(word, 3)))]
    .sort()
    .slice(0, sketchSize);
};

const likeness = (a: ReadonlyArray<string>, b: ReadonlyArray<string>) =>
  a.filter((word) => b.includes(word)).length / new Set([...a, ...b]).size;

/**
 * Which of the posts that appeared since is the one whose reply was lost. The
 * site may have changed it, by a word filter or by dropping a file.
 */
export const recognise = <A extends { readonly post: PostSnapshot }>(
  sent: Fingerprint,
  sketch: ReadonlyArray<string>,
  candidates: ReadonlyArray<A>,
): A | undefined => {
  const agrees = (post: PostSnapshot, ...names: string[]) =>
    !differences(sent, post).some((name) => names.includes(name));
  const tests: Array<(post: PostSnapshot) => boolean> = [
    (post) => agrees(post, "text", "files"),
    (post) => sent.files.some((one) => post.files.some((f) => isSame(one, f))),
    (post) => sketch.length > 0 && agrees(post, "text"),
    (post) => likeness(sketch, sketchOf(plainText(post.body))) >= 0.6,
  ];
  return tests
    .map((test) => candidates.find(({ post }) => test(post)))
    .find(Boolean);
};
