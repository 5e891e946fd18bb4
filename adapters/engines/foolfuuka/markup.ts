import {
  fromPlainText,
  type Leaf,
  mapLeaves,
  maxStyleDepth,
  type RichNode,
  type RichText,
  type Style,
  tidy,
} from "../../../core/index.ts";
import { linkBareText } from "../../kit/imageboard/links.ts";

const styles: Readonly<Record<string, Style>> = {
  spoiler: "spoiler",
  b: "bold",
  i: "italic",
  u: "underline",
  s: "strike",
  banned: "bold",
  fortune: "bold",
};

/** What they hold is no markup. By tag: whether it is a block, and its language. */
const verbatim: Readonly<Record<string, readonly [boolean, string?]>> = {
  code: [true],
  shiftjis: [true, "aa"],
  math: [false, "tex"],
  eqn: [true, "tex"],
};

/** The model has no such styles, so their text stays plain. */
const plain = "o sub sup info qstcolor moot red green blue".split(" ");

const names = [...Object.keys(styles), ...Object.keys(verbatim), ...plain];
const tags = new RegExp(
  `\\[(?:(${names.join("|")})(?:(?:=| color=)[^[\\]\\n]{0,40})?|/(${names.join("|")}))\\]`,
  "g",
);

/** Asagi writes a tag that the poster typed as `[spoiler:lit]`. */
const asTyped = (text: string) =>
  text.replace(/\[(\/?[a-z]{1,10}):lit\]/g, "[$1]");

const quotes =
  />>(?:>\/(\w{1,32})\/(\d{1,20})?|(\d{1,20}))(?:(?<=\d),([1-9]\d{0,2}))?(?!\d)/g;

/** `>>5,1` quotes the first post that was written on the archive after 5. */
const quoteOf = ([, board, far, near, ghost]: RegExpMatchArray): Leaf => {
  const number = near ?? far;
  if (number === undefined) return { type: "boardLink", board: board ?? "" };
  return {
    type: "postLink",
    id: ghost ? `${number}_${ghost}` : number,
    ...(board && { board }),
    ...(ghost && !board && { numberInThread: `${number},${ghost}` }),
  };
};

const linkQuotes = (leaf: Leaf): RichText => {
  if (leaf.type !== "text" || !leaf.text.includes(">>")) return [leaf];
  const nodes: Leaf[] = [];
  let at = 0;
  for (const quote of leaf.text.matchAll(quotes)) {
    const text = leaf.text.slice(at, quote.index);
    nodes.push({ type: "text", text }, quoteOf(quote));
    at = quote.index + quote[0].length;
  }
  return [...nodes, { type: "text", text: leaf.text.slice(at) }];
};

/** A tag without its partner is text: Asagi does not escape the `[i]` of `a[i]`. */
const treeOf = (comment: string): RichText => {
  const nodes: RichNode[] = [];
  const open: Array<{ name: string; place: number }> = [];
  const unclosed = new Set<string>();
  let at = 0;
  const addText = (end: number) => {
    for (const node of fromPlainText(asTyped(comment.slice(at, end))))
      nodes.push(node);
    at = end;
  };
  for (const { 0: tag, 1: name, 2: closed, index } of comment.matchAll(tags)) {
    if (index < at) continue;
    addText(index);
    const after = index + tag.length;
    const kind = name && verbatim[name];
    if (name && kind) {
      const end = unclosed.has(name) ? -1 : comment.indexOf(`[/${name}]`, at);
      if (end === -1) {
        unclosed.add(name);
        continue;
      }
      const [block, language] = kind;
      const text = asTyped(comment.slice(after, end));
      nodes.push({ type: "code", text, block, ...(language && { language }) });
      at = end + name.length + 3;
    } else if (name) {
      // One level is left for greentext.
      if (open.length < maxStyleDepth - 1)
        open.push({ name, place: nodes.length });
      addText(after);
    } else {
      const depth = open.findLastIndex((one) => one.name === closed);
      const [opening] = depth === -1 ? [] : open.splice(depth);
      if (opening === undefined) continue;
      const children = nodes.splice(opening.place).slice(1);
      const type = styles[opening.name];
      if (type) nodes.push({ type, children });
      else for (const child of children) nodes.push(child);
      at = after;
    }
  }
  addText(comment.length);
  return nodes;
};

const withGreentext = (body: RichText, startsLine = true): RichText => {
  const nodes: RichNode[] = [];
  let line: RichNode[] | undefined;
  let isFirst = startsLine;
  for (const node of body) {
    if (node.type === "break") line = undefined;
    if (isFirst && node.type === "text" && node.text.startsWith(">")) {
      line = [];
      nodes.push({ type: "greentext", children: line });
    }
    (line ?? nodes).push(
      "children" in node && !line
        ? { type: node.type, children: withGreentext(node.children, false) }
        : node,
    );
    isFirst = node.type === "break";
  }
  return nodes;
};

/** Asagi's `comment`: unescaped text with BBCode. */
export const parseComment = (comment: string): RichText =>
  withGreentext(
    tidy(linkBareText(mapLeaves(tidy(treeOf(comment)), linkQuotes))),
  );

/** A comment, and apart from it the ban notice that staff put at its end. */
export const splitBanNotice = (comment: string): [string, string?] => {
  const [whole, notice] =
    /\[banned\]([^[]*)\[\/banned\]$/.exec(comment.trimEnd()) ?? [];
  return whole === undefined
    ? [comment]
    : [comment.trimEnd().slice(0, -whole.length).trimEnd(), notice];
};
