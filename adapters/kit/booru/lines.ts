import {
  type Code,
  type Leaf,
  leafText,
  type RichText,
  type Style,
} from "../../../core/index.ts";

/** Outermost first: the order in which renderers nest them. */
const inlineStyles = [
  "spoiler",
  "strike",
  "underline",
  "bold",
  "italic",
] as const;
type InlineStyle = (typeof inlineStyles)[number];

export interface Run {
  readonly styles: ReadonlyArray<InlineStyle>;
  readonly leaf: Leaf;
}

/** Booru markup styles text within a line, and quotes and headings by the line. */
export interface Line {
  /** How many block quotes hold it. */
  readonly depth: number;
  readonly heading: boolean;
  /** None for a blank line, and for a block of code. */
  readonly runs: Run[];
  readonly code?: Code;
}

/** What a markup can hold. Any other link becomes text, and code goes inline. */
export type Supports = (leaf: Leaf) => boolean;

const joined = (last: Run | undefined, next: Run): Run | undefined => {
  if (last === undefined || last.styles.join() !== next.styles.join())
    return undefined;
  const [a, b] = [last.leaf, next.leaf];
  return "text" in a && "text" in b && a.type === b.type
    ? { ...last, leaf: { ...a, text: a.text + b.text } }
    : undefined;
};

export const isBlank = ({ runs, code }: Line): boolean =>
  !code &&
  runs.every(({ leaf }) => leaf.type === "text" && leaf.text.trim() === "");

/** A tree as lines. No leaf in a run holds a line break. */
export const toLines = (body: RichText, supports: Supports): Line[] => {
  const lines: Line[] = [];
  /** Undefined at the start of a line. */
  let current: Line | undefined;

  const depthIn = (within: ReadonlyArray<Style>) =>
    within.filter((style) => style === "blockQuote").length;

  const endLine = (within: ReadonlyArray<Style>) => {
    if (!current)
      lines.push({ depth: depthIn(within), heading: false, runs: [] });
    current = undefined;
  };

  const addRun = (leaf: Leaf, within: ReadonlyArray<Style>) => {
    const depth = depthIn(within);
    const heading = within.includes("heading");
    if (
      current?.depth !== depth ||
      current.heading !== heading ||
      current.code
    ) {
      current = { depth, heading, runs: [] };
      lines.push(current);
    }
    const run = {
      styles: inlineStyles.filter((style) => within.includes(style)),
      leaf,
    };
    const both = joined(current.runs.at(-1), run);
    if (both) current.runs.pop();
    current.runs.push(both ?? run);
  };

  const addLeaf = (leaf: Leaf, within: ReadonlyArray<Style>) => {
    if (leaf.type === "break") return endLine(within);
    if (leaf.type === "code") {
      // A block cannot stand inside a spoiler, and must not give it away.
      if (leaf.block && supports(leaf) && !within.includes("spoiler")) {
        current = {
          depth: depthIn(within),
          heading: false,
          runs: [],
          code: leaf,
        };
        return void lines.push(current);
      }
    } else if (leaf.type !== "text" && supports(leaf))
      return addRun(leaf, within);
    for (const [at, text] of leafText(leaf)
      .split(/\r\n?|\n/)
      .entries()) {
      if (at > 0) endLine(within);
      if (text === "") continue;
      addRun(
        leaf.type === "code"
          ? { type: "code", text, block: false }
          : { type: "text", text },
        within,
      );
    }
  };

  const walk = (nodes: RichText, within: ReadonlyArray<Style>): void => {
    for (const node of nodes) {
      if ("children" in node) walk(node.children, [...within, node.type]);
      else addLeaf(node, within);
    }
  };
  walk(body, []);
  const first = lines.findIndex((line) => !isBlank(line));
  return first < 0
    ? []
    : lines.slice(first, lines.findLastIndex((line) => !isBlank(line)) + 1);
};

/** The marks to close, innermost first, and to open, between two runs. */
export const transition = <A>(
  before: ReadonlyArray<A>,
  after: ReadonlyArray<A>,
) => {
  let kept = 0;
  while (kept < before.length && before[kept] === after[kept]) kept += 1;
  return { closes: before.slice(kept).reverse(), opens: after.slice(kept) };
};
