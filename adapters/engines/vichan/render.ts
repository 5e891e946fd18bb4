import type { RichText } from "../../../core/index.ts";
import type { Dialect, Typed } from "../../kit/markup/dialect.ts";
import { typeOut } from "../../kit/markup/typed.ts";

const modifier = /<\/?tinyboard/i;
const codeTag = /\[\/?code\]/i;

const dialect = (code: boolean): Dialect => ({
  marks: { bold: "'''", italic: "''", spoiler: "**", heading: "==" },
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
    modifier,
    codeTag,
  ],
  // The engine would turn dots and hyphens into an ellipsis, dashes and arrows.
  outsideUrls: [/:\/\/(?<=(?:https?|ftp|irc):\/\/)/, /\.\.\./, /--/],
  urls: /^(?:https?|ftp|irc):\/\/[^\s(]/,
  urlEnds: /[\s<>"[\]]|\((?![^()]*\))|\)(?<!\([^()]*\))|[.!?,]$/g,
  boards: /^[\w$\u0080-\uffff]{1,58}$/,
  quoteSpacing: {
    before: /^$|[ \t(]$/,
    after: /^(?:[ \t,.)?!]|$)/,
    filler: " ",
  },
  urlSpacing: { after: /^[.!?,]?\)?[.!?,]?(?:[ \t]|$)/, filler: " " },
});

/** The tree as typed on vichan. `code`: the site has `[code]` tags turned on. */
export const render = (body: RichText, { code = false } = {}): Typed =>
  typeOut(body, dialect(code));
