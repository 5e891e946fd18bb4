import {
  type Code,
  mapLeaves,
  maxStyleDepth,
  plainText,
  type RichNode,
  type RichText,
  type Style,
  tidy,
} from "../../../core/index.ts";
import { isAddress, quoteLink, urlLink } from "./links.ts";
import { ShallowParser } from "./shallow-parser.ts";

export interface Element {
  readonly name: string;
  readonly classes: ReadonlyArray<string>;
  readonly attributes: Readonly<Record<string, string>>;
}

/** What an element becomes, given what it holds. */
export type Rule = (children: RichText, element: Element) => RichText;

/** By tag name, or by class with a dot in front. A class outranks a tag. */
export type Rules = Readonly<Record<string, Rule>>;

export const styled =
  (type: Style): Rule =>
  (children) => [{ type, children }];

export const codeOf = (
  text: string,
  block: boolean,
  language?: string,
): Code => ({
  type: "code",
  text,
  block,
  ...(language && { language }),
});

export const code =
  (block: boolean, language?: string): Rule =>
  (children) => [codeOf(plainText(children), block, language)];

export const dropped: Rule = () => [];

export const deadQuote: Rule = (children) => {
  const link = quoteLink(plainText(children), true);
  return link ? [link] : children;
};

export const anchor: Rule = (children, { attributes: { href = "" } }) => {
  const text = plainText(children);
  const link = quoteLink(text);
  if (link) return [link];
  return isAddress(href) && !text.startsWith(">>")
    ? [urlLink(href, text)]
    : children;
};

const commonRules: Rules = {
  a: anchor,
  b: styled("bold"),
  strong: styled("bold"),
  i: styled("italic"),
  em: styled("italic"),
  u: styled("underline"),
  s: styled("strike"),
  del: styled("strike"),
  strike: styled("strike"),
  h1: styled("heading"),
  h2: styled("heading"),
  h3: styled("heading"),
  blockquote: styled("blockQuote"),
  pre: code(true),
  code: (children) => {
    if (children.length === 1 && children[0]?.type === "code") return children;
    const text = plainText(children);
    return [codeOf(text, text.includes("\n"))];
  },
  img: (_, { attributes: { src = "", alt = "" } }) => [
    isAddress(src) ? urlLink(src, alt) : { type: "text", text: alt },
  ],
  script: dropped,
  style: dropped,
  ".spoiler": styled("spoiler"),
  ".aa": code(true, "aa"),
};

/** Elements that stand on lines of their own. */
const blocks = /^(?:p|div|li|tr|h[1-6]|blockquote|hr)$/;

const lineBreak: RichNode = { type: "break" };
const markers: Partial<Record<Style, string>> = {
  greentext: ">",
  pinktext: "<",
};

/**
 * A line is coloured by its first character. vichan puts the blank lines
 * before it inside the element, and colours a quote whose target is gone.
 */
const settleLines = (body: RichText): RichText => {
  if (!body.some((node) => "children" in node)) return body;
  return body.flatMap((node) => {
    if (!("children" in node)) return node;
    const children = settleLines(node.children);
    const marker = markers[node.type];
    if (marker === undefined) return { type: node.type, children };
    const start = children.findIndex(
      (child) =>
        child.type !== "break" &&
        (child.type !== "text" || child.text.trim() !== ""),
    );
    const first = children[start];
    if (first?.type !== "text") return children;
    const text = first.text.trimStart();
    if (!text.startsWith(marker)) return children;
    const indent = first.text.slice(0, -text.length);
    const line = [{ ...first, text }, ...children.slice(start + 1)];
    return [
      ...children.slice(0, start),
      { type: "text", text: indent },
      { type: node.type, children: line },
    ];
  });
};

const elementsOf = (html: string, rules: Rules): RichText => {
  const root: RichNode[] = [];
  const open: Array<{ element: Element; children: RichNode[] }> = [];
  const current = () => open.at(-1)?.children ?? root;
  /** What came last. A line end next to a tag that ends the line is layout. */
  let last: "text" | "newline" | "br" | "block" = "newline";
  const endBlock = () => {
    if (last === "block") current().push(lineBreak);
  };
  const ruleFor = ({ name, classes }: Element) => {
    const byClass = classes.find((one) => Object.hasOwn(rules, `.${one}`));
    const key = byClass === undefined ? name : `.${byClass}`;
    return Object.hasOwn(rules, key) ? rules[key] : undefined;
  };
  const parser = new ShallowParser(
    {
      onopentag: (name, attributes) => {
        const isBlock = blocks.test(name);
        if (isBlock && last === "text") last = "block";
        if (name === "br") current().push(lineBreak);
        else endBlock();
        if (name === "br" || isBlock) last = "br";
        else if (last === "block" || last === "br") last = "newline";
        const classes = attributes.class?.split(/\s+/) ?? [];
        open.push({ element: { name, classes, attributes }, children: [] });
      },
      ontext: (text) => {
        for (const [at, line] of text.split("\n").entries()) {
          if (at > 0 && last !== "block") {
            if (last !== "br") current().push(lineBreak);
            last = "newline";
          }
          const words = line.replaceAll("\r", "");
          if (words === "") continue;
          endBlock();
          current().push({ type: "text", text: words });
          last = "text";
        }
      },
      onclosetag: () => {
        const closed = open.pop();
        if (closed === undefined) return;
        const { element, children } = closed;
        const siblings = current();
        for (const node of ruleFor(element)?.(children, element) ?? children)
          siblings.push(node);
        if (blocks.test(element.name)) last = "block";
      },
    },
    () => open.length >= maxStyleDepth,
  );
  parser.end(html);
  return root;
};

const joiner = /\u2060|&#0*8288|&#x0*2060|&NoBreak;/i;

/** A port puts U+2060 into text that would become markup. It has done its job by now. */
const withoutJoiners = (body: RichText): RichText =>
  mapLeaves(body, (leaf) => {
    const clean = (text: string) => text.replaceAll("\u2060", "");
    if ("text" in leaf) return [{ ...leaf, text: clean(leaf.text) }];
    const isLabelled = leaf.type === "url" && leaf.label !== undefined;
    return [isLabelled ? urlLink(leaf.url, clean(leaf.label)) : leaf];
  });

/** Makes the parser of an engine's post bodies. `amend` sees the tree first. */
export const bodyParser = (
  rules: Rules,
  amend: (body: RichText) => RichText = (body) => body,
) => {
  const all = { ...commonRules, ...rules };
  return (html: string): RichText => {
    const settled = settleLines(tidy(amend(tidy(elementsOf(html, all)))));
    const body = tidy(joiner.test(html) ? withoutJoiners(settled) : settled);
    return body.slice(
      0,
      body.findLastIndex(({ type }) => type !== "break") + 1,
    );
  };
};
