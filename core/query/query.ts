/** Values that are matched whole. */
export type PostLabel =
  /** A board by its exact site and name; a query cannot spell it. */
  | "place"
  | "site"
  | "board"
  | "thread"
  | "id"
  | "name"
  | "trip"
  | "poster"
  | "capcode"
  | "flag"
  | "tag"
  /** A tag after its category, as in `artist:ann`. */
  | "categorized"
  | "rating"
  /** A word of `is:`, `has:` or `state:`. */
  | "mark";

export const fileLabels = ["type", "hash", "filename", "fileMark"] as const;
export type FileLabel = (typeof fileLabels)[number];

export const fileNumbers = [
  "width",
  "height",
  "mpixels",
  "ratio",
  "filesize",
] as const;
export type FileNumber = (typeof fileNumbers)[number];
export type PostNumber = "id" | "score" | "date" | "tagcount";
export type ThreadNumber = "replies" | "bumped";
export type NumberField = PostNumber | ThreadNumber | FileNumber;

export interface Bound {
  readonly value: number;
  readonly inclusive: boolean;
}

/** With neither bound it holds any number. */
export interface Range {
  readonly from?: Bound;
  readonly to?: Bound;
}

export interface Words {
  readonly type: "words";
  /** `text` is the subject, the body and the tags. */
  readonly field: "text" | "subject" | "filename";
  /** Folded, and to be found next to each other. */
  readonly words: ReadonlyArray<string>;
  /** The last word may go on. */
  readonly prefix: boolean;
}

export interface Label {
  readonly type: "label";
  readonly field: PostLabel | FileLabel;
  /** The folded value, split at its wildcards. */
  readonly parts: ReadonlyArray<string>;
}

export interface Within {
  readonly type: "number";
  readonly field: NumberField;
  readonly range: Range;
}

export type Term = Words | Label | Within;

export type Condition =
  | Term
  | { readonly type: "all" | "any"; readonly of: ReadonlyArray<Condition> }
  | { readonly type: "not"; readonly of: Condition };

export interface Order {
  readonly field: NumberField;
  readonly descending: boolean;
}

export interface Query {
  /** A post matches if this holds with one of its files, or it has none. */
  readonly condition: Condition;
  readonly order: Order;
}

/** What is wrong with a query, and where: offsets into its text. */
export class Mistake {
  constructor(
    readonly message: string,
    readonly start: number,
    readonly end: number,
  ) {}
}

/** Refuses the piece of a query that is being read. */
export type Refuse = (message: string) => never;

export const newestFirst: Order = { field: "date", descending: true };

const joined =
  (type: "all" | "any") =>
  (conditions: ReadonlyArray<Condition>): Condition => {
    const of = conditions.flatMap((one) => (one.type === type ? one.of : one));
    return of.length === 1 && of[0] ? of[0] : { type, of };
  };

export const all = joined("all");
export const any = joined("any");

export const not = (of: Condition): Condition =>
  of.type === "not" ? of.of : { type: "not", of };

export const label = (field: Label["field"], ...parts: string[]): Label => ({
  type: "label",
  field,
  parts,
});

export const isFileLabel = (field: string): field is FileLabel =>
  fileLabels.some((name) => name === field);

export const isFileNumber = (field: string): field is FileNumber =>
  fileNumbers.some((name) => name === field);
