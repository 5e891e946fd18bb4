import {
  mapLeaves,
  plainText,
  type RichNode,
  type RichText,
} from "../../../core/index.ts";
import { bodyParser, code, type Rule } from "../../kit/imageboard/body.ts";
import { linkBareText } from "../../kit/imageboard/links.ts";

/** One element may hold several lines, each of which is coloured by itself. */
const greenLines: Rule = (children) => {
  const lines: RichNode[][] = [[]];
  for (const node of children) {
    if (node.type === "break") lines.push([]);
    else lines.at(-1)?.push(node);
  }
  return lines.flatMap(
    (line, at): RichText => [
      ...(at > 0 ? [{ type: "break" } as const] : []),
      { type: "greentext", children: line },
    ],
  );
};

/** Some of these engines link no quote at all, so a bare one need not be dead. */
const linkQuotes = (body: RichText): RichText =>
  mapLeaves(linkBareText(body), (leaf) => {
    if (leaf.type !== "postLink") return [leaf];
    const { dead: _, ...link } = leaf;
    return [link];
  });

const parse = bodyParser(
  {
    ".unkfunc": greenLines,
    ".resquote": greenLines,
    ".quote": greenLines,
    font: greenLines,
    blockquote: (children, element) =>
      plainText(children).startsWith(">")
        ? greenLines(children, element)
        : [{ type: "blockQuote", children }],
    ".emoji": (_, { attributes }) => [
      { type: "text", text: attributes.alt ?? "" },
    ],
    ".sjis": code(true, "aa"),
  },
  linkQuotes,
);

/** Futaba and Futallaby leave `&` as it is. Where one stands bare, an `&amp;` was typed so. */
const withAmpersands = (html: string): string =>
  html.includes("&amp;") && /&[&\s]/.test(html)
    ? html.replaceAll("&amp;", "&amp;amp;")
    : html;

/** Templates pad a text with spaces, and WakabaMark makes paragraphs of its blank lines. */
export const parseBody = (html: string): RichText =>
  parse(
    withAmpersands(html)
      .slice(html.search(/[^ \t\r\n]|$/))
      .trimEnd()
      .replace(/<\/p> ?<p>/g, "<br><br>"),
  );

const wordBreak =
  /(?<=(?:^|[\s>])(?:[^\s<>&]|&#?\w{1,8};){80})<br>(?=[^\s<])/uy;

/** TinyIB breaks a word after 80 characters. A poster's own line end follows a CR. */
export const parseTinyIbBody = (html: string): RichText =>
  parseBody(
    html.replace(/<br>/g, (tag, at: number) => {
      wordBreak.lastIndex = at;
      return wordBreak.test(html) ? "" : tag;
    }),
  );
