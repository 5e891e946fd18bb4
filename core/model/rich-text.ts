import * as Schema from "effect/Schema";

export const styles = [
  /** Its children begin with the `>` that made it. */
  "greentext",
  /** Its children begin with the `<` that made it. */
  "pinktext",
  "bold",
  "italic",
  "underline",
  "strike",
  "spoiler",
  "heading",
  "blockQuote",
] as const;

export type Style = (typeof styles)[number];

export interface Styled {
  readonly type: Style;
  readonly children: RichText;
}

/** Literal text. It holds no line break. */
const Text = Schema.Struct({
  type: Schema.Literal("text"),
  text: Schema.String,
});

const Break = Schema.Struct({ type: Schema.Literal("break") });

/** `>>5`, or with a board `>>>/b/5`. */
const PostLink = Schema.Struct({
  type: Schema.Literal("postLink"),
  id: Schema.String,
  board: Schema.optional(Schema.String),
  /** What the poster wrote, where an engine counts from 1 in each thread. */
  numberInThread: Schema.optional(Schema.String),
  /** The engine found no such post when it rendered the quote. */
  dead: Schema.optional(Schema.Literal(true)),
});

const BoardLink = Schema.Struct({
  type: Schema.Literal("boardLink"),
  board: Schema.String,
});

/** The address is a site's text: check its scheme before linking to it. */
const Url = Schema.Struct({
  type: Schema.Literal("url"),
  url: Schema.String,
  label: Schema.optional(Schema.String),
});

/** Preformatted text, line breaks included. Text art has the language `aa`. */
const Code = Schema.Struct({
  type: Schema.Literal("code"),
  text: Schema.String,
  block: Schema.Boolean,
  language: Schema.optional(Schema.String),
});

export type PostLink = typeof PostLink.Type;
export type Code = typeof Code.Type;

export type Leaf =
  | typeof Text.Type
  | typeof Break.Type
  | PostLink
  | typeof BoardLink.Type
  | typeof Url.Type
  | Code;

export type RichNode = Leaf | Styled;
export type RichText = ReadonlyArray<RichNode>;

export const RichText: Schema.Schema<RichText> = Schema.Array(
  Schema.Union(
    Text,
    Break,
    PostLink,
    BoardLink,
    Url,
    Code,
    Schema.Struct({
      type: Schema.Literal(...styles),
      children: Schema.suspend(() => RichText),
    }),
  ),
);
