import type { RichText } from "../../../core/index.ts";
import type { Dialect, Typed } from "../../kit/markup/dialect.ts";
import { typeOut } from "../../kit/markup/typed.ts";

const modifier = /<\/?tinyboard/i;
const codeTag = /\[\/?code\]/i;

interface Variant {
  /** The site has `[code]` tags turned on. */
  readonly code?: boolean;
  readonly emphasis?: boolean;
  /** lainchan, or a version before 5.2. */
  readonly old?: boolean;
}

const quoteSpacing = {
  before: /^$|[ \t(]$/,
  after: /^(?:[ \t,.)?!]|$)/,
  filler: " ",
};

/** There a quote takes up the character after it, so two cannot share a space. */
const oldQuoteSpacing = {
  before: /^$|.[ \t]$/s,
  after: /^(?:[ \t,.)?]|$)/,
  filler: " ",
};

const dialect = ({ code, emphasis = true, old }: Variant): Dialect => ({
  marks: {
    ...(emphasis && { bold: "'''", italic: "''" }),
    spoiler: "**",
    heading: "==",
  },
  wholeLine: ["heading"],
  prefixes: { greentext: ">" },
  fence: ({ block }) => (code && block ? ["[code]", "[/code]"] : undefined),
  inFence: [modifier, /\[\/code\]/i],
  triggers: [
    /==(?<=^[ |\t]*==)/,
    />>(?:\d|>\/)/,
    // A dice roll, at which 5.2.1 crashes.
    /!(?:[-+]?\d+)?d[-+]?\d/i,
    /```/,
    // They may be marks all the same.
    ...(emphasis ? [] : [/''/]),
    modifier,
    codeTag,
  ],
  // The engine would turn dots and hyphens into an ellipsis, dashes and arrows.
  outsideUrls: [/:\/\/(?<=(?:https?|ftp|irc):\/\/)/, /\.\.\./, /--/],
  urls: /^(?:https?|ftp|irc):\/\/[^\s(]/,
  urlEnds: /[\s<>"[\]]|\((?![^()]*\))|\)(?<!\([^()]*\))|[.!?,]$/g,
  boards: /^[\w$\u0080-\uffff]{1,58}$/,
  quoteSpacing: old ? oldQuoteSpacing : quoteSpacing,
  urlSpacing: { after: /^[.!?,]?\)?[.!?,]?(?:[ \t]|$)/, filler: " " },
});

const stock = dialect({});

/** The tree as typed on vichan. */
export const render = (body: RichText, variant?: Variant): Typed =>
  typeOut(body, variant ? dialect(variant) : stock);
