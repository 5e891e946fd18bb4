import type { RichText } from "../../core/model/rich-text.ts";
import { bodyParser, code, deadQuote, styled } from "../imageboard/body.ts";

/** jschan swallows the line end after a block of code, which ends its line anyway. */
const endCodeLines = (body: RichText): RichText =>
  body.flatMap((node, at): RichText => {
    const before = body[at - 1];
    return before?.type === "code" && before.block
      ? [{ type: "break" }, node]
      : [node];
  });

const parse = bodyParser(
  {
    ".greentext": styled("greentext"),
    ".pinktext": styled("pinktext"),
    ".bold": styled("bold"),
    ".em": styled("italic"),
    ".underline": styled("underline"),
    ".strike": styled("strike"),
    ".title": styled("heading"),
    ".mono": code(false),
    ".code": code(true),
    ".invalid-quote": deadQuote,
  },
  endCodeLines,
);

/** The mark on a quote of the opening post, which goes when that is moved. */
const openingMark = /<\/a> <small>\([^<>()]{1,20}\)<\/small> ?/g;

/** The tree of a `message`. */
export const parseBody = (html: string): RichText =>
  parse(html.replace(openingMark, "</a>"));
