import {
  type Code,
  leafText,
  mapLeaves,
  type RichNode,
  type RichText,
  type Style,
  tidy,
} from "../../../core/index.ts";
import type { Destination } from "./converted.ts";
import type { LinkedBody, Quote } from "./quotes.ts";

/** How an engine spells a post in the HTML that it stores. */
export interface HtmlDialect {
  readonly escape: (text: string) => string;
  readonly lineBreak: string;
  /** The opening tag of each style, without its angle brackets. */
  readonly styles: Record<Exclude<Style, "blockQuote">, string>;
  /** The engine's own style sheets do not colour it. */
  readonly lacksPink?: true;
  readonly code: (code: Code) => string;
  /** A block of code ends its line, so no line break is stored after it. */
  readonly codeEndsLine?: true;
  // The texts and addresses given to these are already escaped.
  readonly quote: (text: string, quote: Quote, to: Destination) => string;
  readonly deadQuote: (text: string) => string;
  readonly boardLink: (text: string, board: string, to: Destination) => string;
  readonly url: (text: string, address: string) => string;
}

const entities: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
};

/** Writes the characters that `special` matches as entities. */
export const escaping =
  (special: RegExp) =>
  (text: string): string =>
    text
      .toWellFormed()
      .replace(special, (char) => entities[char] ?? `&#${char.charCodeAt(0)};`);

export const escapeAttribute = escaping(/[&<>"'\t\r\n]/g);

export const element = (tag: string, html: string): string =>
  `<${tag}>${html}</${tag.replace(/ .*/, "")}>`;

const isLinkable = (url: string) => /^(?:https?|ftp|irc):\/\/\S+$/i.test(url);

const asGreentext = (body: RichText): RichText => {
  const lines: RichNode[][] = [[]];
  for (const node of body) {
    if (node.type === "break") lines.push([]);
    else lines.at(-1)?.push(node);
  }
  return lines
    .flatMap(
      (line): RichText => [
        { type: "break" },
        { type: "greentext", children: [{ type: "text", text: ">" }, ...line] },
      ],
    )
    .slice(1);
};

/** Builds HTML from the tree alone: none of the source's HTML passes through. */
export const storedHtml = (
  dialect: HtmlDialect,
  post: LinkedBody & { readonly id: string },
  to: Destination,
): string => {
  const isImplied = (node: RichNode, before: RichNode | undefined) =>
    dialect.codeEndsLine &&
    node.type === "break" &&
    before?.type === "code" &&
    before.block;
  const all = (body: RichText): string =>
    body
      .filter((node, at) => !isImplied(node, body[at - 1]))
      .map(one)
      .join("");
  const one = (node: RichNode): string => {
    if ("children" in node) {
      if (node.type === "pinktext" && dialect.lacksPink) {
        to.losses.add("the colour of pink text", post.id);
      }
      if (node.type !== "blockQuote") {
        return element(dialect.styles[node.type], all(node.children));
      }
      to.losses.add("block quotes (kept as greentext)", post.id);
      return all(asGreentext(node.children));
    }
    const text = dialect.escape(leafText(node));
    switch (node.type) {
      case "text":
        return text;
      case "break":
        return dialect.lineBreak;
      case "code":
        if ((node.language ?? "aa") !== "aa") {
          to.losses.add("syntax highlighting", post.id);
        }
        return dialect.code(node);
      case "boardLink":
        return dialect.boardLink(text, node.board, to);
      case "postLink": {
        const quote = node.dead ? undefined : post.quotes.get(leafText(node));
        return quote ? dialect.quote(text, quote, to) : dialect.deadQuote(text);
      }
      case "url": {
        if (!isLinkable(node.url)) return text;
        const link = dialect.url(
          dialect.escape(node.url),
          escapeAttribute(node.url),
        );
        // A label alone could disguise where the link leads.
        return node.label === undefined
          ? link
          : `${dialect.escape(node.label)} (${link})`;
      }
    }
  };
  return all(post.body);
};

/** For markup as typed: an engine would link a dead quote to a stranger. */
export const deadQuotesAsText = (body: RichText): RichText =>
  tidy(
    mapLeaves(body, (leaf) =>
      leaf.type === "postLink" && leaf.dead
        ? [{ type: "text", text: leafText(leaf) }]
        : [leaf],
    ),
  );
