import {
  type Code,
  fromPlainText,
  type Leaf,
  leaves,
  type RichText,
  type Style,
} from "../../../core/index.ts";
import type { Dialect } from "./dialect.ts";

/** One use of a style. Its identity tells two neighbouring uses apart. */
export interface Span {
  readonly style: Style;
}

/** A leaf with the styles round it, the outermost first. */
export interface Run {
  readonly leaf: Leaf;
  readonly spans: ReadonlyArray<Span>;
}

/** What marks cannot reach across: a line, or the part of one beside a fence. */
export type Segment =
  | { readonly runs: ReadonlyArray<Run>; readonly startsLine: boolean }
  | { readonly code: Code; readonly fence: readonly [string, string] };

const literal = (text: string): ReadonlyArray<Leaf> =>
  /^.+$/.test(text)
    ? [{ type: "text", text }]
    : leaves(fromPlainText(text.replace(/[\u2028\u2029]/g, "\n")));

/** Cuts a tree at its line breaks and fences, since marks work within a line. */
export const segmentsOf = (
  body: RichText,
  dialect: Dialect,
  lose: (what: string) => void,
): Segment[] => {
  let runs: Run[] = [];
  const segments: Segment[] = [{ runs, startsLine: true }];
  const begin = (startsLine: boolean) => {
    runs = [];
    segments.push({ runs, startsLine });
  };
  const add = (leaf: Leaf, spans: ReadonlyArray<Span>) =>
    leaf.type === "break" ? begin(true) : runs.push({ leaf, spans });
  const addCode = (code: Code, spans: ReadonlyArray<Span>) => {
    const fence = dialect.fence(code);
    const inline = !code.block && !/[\r\n\u2028\u2029]/.test(code.text);
    if (inline && dialect.mono && !code.text.includes(dialect.mono.mark)) {
      add(code, spans);
    } else if (fence) {
      if (spans.length > 0) lose("formatting round code");
      segments.push({ code, fence });
      begin(false);
    } else {
      lose("code formatting");
      for (const leaf of literal(code.text)) add(leaf, spans);
    }
  };
  const walk = (nodes: RichText, spans: ReadonlyArray<Span>): void => {
    for (const node of nodes) {
      if ("children" in node) {
        const nested = spans.some((span) => span.style === node.type);
        walk(node.children, nested ? spans : [...spans, { style: node.type }]);
      } else if (node.type === "text") {
        for (const leaf of literal(node.text)) add(leaf, spans);
      } else if (node.type !== "code") add(node, spans);
      else if (node.text !== "") addCode(node, spans);
    }
  };
  walk(body, []);
  return segments;
};
