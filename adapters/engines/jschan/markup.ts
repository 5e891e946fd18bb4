import { plainText, type RichText } from "../../../core/index.ts";
import {
  bodyParser,
  code,
  codeOf,
  deadQuote,
  type Rule,
  styled,
} from "../../kit/imageboard/body.ts";

/** jschan swallows the line end after a block of code, which ends its line anyway. */
const endCodeLines = (body: RichText): RichText =>
  body.flatMap((node, at): RichText => {
    const before = body[at - 1];
    return before?.type === "code" && before.block
      ? [{ type: "break" }, node]
      : [node];
  });

/** Earlier versions head highlighted code with its language, or their guess at it. */
const languageLine =
  /^(?:language: (\S+)|possible language: \S+, relevance: \d+)\n/;

const codeBlock: Rule = (children, { classes }) => {
  const text = plainText(children);
  const head = classes.includes("hljs") ? languageLine.exec(text) : null;
  return [codeOf(text.slice(head?.[0].length), true, head?.[1])];
};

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
    ".code": codeBlock,
    ".invalid-quote": deadQuote,
  },
  endCodeLines,
);

/** The mark on a quote of the opening post, which goes when that is moved. */
const openingMark = /<\/a> <small>\([^<>()]{1,20}\)<\/small> ?/g;

/** The tree of a `message`. */
export const parseBody = (html: string): RichText =>
  parse(html.replace(openingMark, "</a>"));
