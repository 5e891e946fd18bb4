import {
  createScanner,
  findNodeAtLocation,
  type Node,
  parseTree,
} from "jsonc-parser";

// The parser's own `modify` reformats the lines that it touches, moves a
// trailing comment to the new key, and drops the comments beside a removed one.

export type Path = ReadonlyArray<string | number>;

const treeOf = (text: string) =>
  parseTree(text, [], { allowTrailingComma: true, allowEmptyContent: true });

const nodeAt = (text: string, path: Path): Node | undefined => {
  const tree = treeOf(text);
  return tree && findNodeAtLocation(tree, [...path]);
};

const endOf = (node: Node): number => node.offset + node.length;

const splice = (text: string, from: number, to: number, put = ""): string =>
  text.slice(0, from) + put + text.slice(to);

const lineBreakOf = (text: string) => /\r\n?|\n/.exec(text)?.[0] ?? "\n";

const indentAt = (text: string, offset: number): string =>
  /^[ \t]*/.exec(
    text
      .slice(0, offset)
      .split(/[\r\n]/)
      .at(-1) ?? "",
  )?.[0] ?? "";

const indentUnit = (text: string): string =>
  /^([ \t]+)"/m.exec(text)?.[1] ?? "  ";

const commaAfter = (text: string, node: Node): number | undefined => {
  const scanner = createScanner(text, true);
  scanner.setPosition(endOf(node));
  scanner.scan();
  const offset = scanner.getTokenOffset();
  return text[offset] === "," ? offset : undefined;
};

const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** On one line if there is no `indent`, or if it holds no object. */
const render = (text: string, value: unknown, indent?: string): string => {
  if (Array.isArray(value))
    return `[${value.map((item) => render(text, item)).join(", ")}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const flat = indent === undefined || !Object.values(value).some(isRecord);
  const inner = flat ? undefined : indent + indentUnit(text);
  const members = Object.entries(value).map(
    ([key, item]) => `${JSON.stringify(key)}: ${render(text, item, inner)}`,
  );
  if (flat) return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
  const eol = lineBreakOf(text);
  return `{${members.map((member) => eol + inner + member)}${eol}${indent}}`;
};

const append = (text: string, parent: Node, key: Path[0], value: unknown) => {
  const member = (indent?: string) =>
    (parent.type === "object" ? `${JSON.stringify(key)}: ` : "") +
    render(text, value, indent);
  const close = endOf(parent) - 1;
  const last = parent.children?.at(-1);
  const filled = text.slice(0, close).trimEnd().length;
  const lineEnd = text.slice(filled, close).search(/[\r\n]/);
  if (lineEnd < 0 && last)
    return splice(text, endOf(last), endOf(last), `, ${member()}`);
  if (lineEnd < 0 && filled === parent.offset + 1) {
    const whole = parent.type === "object" ? { [key]: value } : [value];
    const put = render(text, whole, indentAt(text, parent.offset));
    return splice(text, parent.offset, close + 1, put);
  }
  if (lineEnd < 0) return splice(text, filled, filled, ` ${member()}`);
  const indent =
    last && /[\r\n]/.test(text.slice(parent.offset, last.offset))
      ? indentAt(text, last.offset)
      : indentAt(text, close) + indentUnit(text);
  const trailing = last && commaAfter(text, last) !== undefined;
  const line = lineBreakOf(text) + indent + member(indent);
  const at = filled + lineEnd;
  const added = splice(text, at, at, trailing ? `${line},` : line);
  return last && !trailing
    ? splice(added, endOf(last), endOf(last), ",")
    : added;
};

/** Sets a value, or with the next index of a list adds one. All else stays. */
export const setValue = (text: string, path: Path, value: unknown): string => {
  const [node, key] = [nodeAt(text, path), path.at(-1)];
  if (node) return splice(text, node.offset, endOf(node), render(text, value));
  if (key === undefined) {
    const eol = lineBreakOf(text);
    const gap = /[^\r\n]$/.test(text) ? eol : "";
    return text + gap + render(text, value, "") + eol;
  }
  const parent = nodeAt(text, path.slice(0, -1));
  if (parent) return append(text, parent, key, value);
  const whole = typeof key === "number" ? [value] : { [key]: value };
  return setValue(text, path.slice(0, -1), whole);
};

/** Cuts a range, and its line with it if nothing else is on that. */
const cut = (text: string, from: number, to: number): string => {
  const [before, after] = [text.slice(0, from), text.slice(to)];
  if (/^[ \t]*[\r\n]/.test(after))
    return before.replace(/(\r\n?|\n)?[ \t]*$/, "") + after;
  return /^[ \t]*[}\]]/.test(after)
    ? before.replace(/(?<=\S)[ \t]+$/, "") + after
    : before + after.replace(/^[ \t]+/, "");
};

/** Removes a key or an item, if it is there. Comments beside it stay. */
export const removeValue = (text: string, path: Path): string => {
  const value = nodeAt(text, path);
  const node = value?.parent?.type === "property" ? value.parent : value;
  if (node === undefined) return text;
  const own = commaAfter(text, node);
  if (own !== undefined)
    return cut(splice(text, own, own + 1), node.offset, endOf(node));
  const siblings = node.parent?.children ?? [];
  const earlier = siblings[siblings.indexOf(node) - 1];
  const comma = earlier && commaAfter(text, earlier);
  const left = cut(text, node.offset, endOf(node));
  return comma === undefined ? left : splice(left, comma, comma + 1);
};

/** Removes an object or list that holds nothing, not even a comment. */
export const removeIfEmpty = (text: string, path: Path): string => {
  const node = nodeAt(text, path);
  const source = node ? text.slice(node.offset, endOf(node)) : "";
  return /^[[{]\s*[\]}]$/.test(source) ? removeValue(text, path) : text;
};

/** Turns `["a", "b"]` into `{"a": {}, "b": {}}` where it stands. */
export const listToMap = (text: string, path: Path): string => {
  const list = nodeAt(text, path);
  if (list?.type !== "array") return text;
  const items = list.children ?? [];
  const repeat = items.findLastIndex((item, at) =>
    items.slice(0, at).some(({ value }) => value === item.value),
  );
  if (repeat >= 0) return listToMap(removeValue(text, [...path, repeat]), path);
  const keyed = items.reduceRight(
    (done, item) => splice(done, endOf(item), endOf(item), ": {}"),
    splice(text, endOf(list) - 1, endOf(list), "}"),
  );
  return splice(keyed, list.offset, list.offset + 1, "{");
};
