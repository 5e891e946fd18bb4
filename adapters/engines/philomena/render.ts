import {
  type Code,
  type Leaf,
  leafText,
  type RichText,
} from "../../../core/index.ts";
import { commentNumber, imagesBoard } from "../../kit/booru/boards.ts";
import {
  isBlank,
  type Line,
  type Run,
  type Supports,
  toLines,
  transition,
} from "../../kit/booru/lines.ts";

const supports: Supports = (leaf) => {
  if (leaf.type === "url")
    return /^(https?:\/\/|ftp:\/\/|mailto:)[^\s\p{Cc}]+$/iu.test(leaf.url);
  if (leaf.type !== "postLink") return leaf.type === "code";
  return (
    !leaf.dead &&
    (leaf.board ?? imagesBoard.id) === imagesBoard.id &&
    /^c?\d{1,15}$/.test(leaf.id)
  );
};

const escapeText = (text: string): string =>
  text
    .replace(/[\\`*_[\]<>&|~^%#@]|:(?=\/\/)|-(?=-)|(?<=www)\./gi, "\\$&")
    .replace(/^[-+=:]/, "\\$&")
    .replace(/^(\d+)([.)])/, "$1\\$2");

const entity = (char: string): string => `&#${char.codePointAt(0)};`;

/** One backtick more than the longest run of them in the text. */
const ticksFor = (text: string, least: number): string =>
  "`".repeat(
    (text.match(/`+/g) ?? []).reduce(
      (most, run) => Math.max(most, run.length + 1),
      least,
    ),
  );

/** `crowded` says that a mark opens right after it, which a digit would spoil. */
const markupOf = (leaf: Leaf, crowded: boolean): string => {
  if (leaf.type === "code") {
    const ticks = ticksFor(leaf.text, 1);
    const pad =
      /^[` ]|[` ]$/.test(leaf.text) && /[^ ]/.test(leaf.text) ? " " : "";
    return ticks + pad + leaf.text + pad + ticks;
  }
  if (leaf.type === "postLink") {
    const comment = commentNumber(leaf.id);
    const address = comment ? `#comment_${comment}` : `/images/${leaf.id}`;
    return comment || crowded
      ? `[\\>\\>${leaf.id}](${address})`
      : `>>${leaf.id}`;
  }
  if (leaf.type !== "url") return escapeText(leafText(leaf));
  const label = leaf.label?.replace(/\s+/g, " ");
  if (!label && !/[<>]|&#?\w+;/.test(leaf.url)) return `<${leaf.url}>`;
  return `[${escapeText(label || leaf.url)}](${leaf.url.replace(/[\\()<>]|&(?=#?\w+;)/g, "\\$&")})`;
};

const marks = {
  spoiler: "||",
  strike: "~~",
  underline: "__",
  bold: "**",
  italic: "*",
};

/** Within bold, a `*` would join the run of stars round it. */
const marksOf = (run: Run | undefined): string[] =>
  (run?.styles ?? []).map((style) =>
    style === "italic" && run?.styles.includes("bold") ? "_" : marks[style],
  );

const isSpace = (char: string): boolean => /\s/.test(char);
const isWordy = (char: string): boolean => !/[ -/:-@[-`{-~]/.test(char);

/**
 * A mark counts only with no space on its inside and no letter on its outside.
 * Such a character is written as an entity, which is neither.
 */
const renderText = (
  text: string,
  before: Run | undefined,
  run: Run,
  after: Run | undefined,
): string => {
  const start = transition(marksOf(before), marksOf(run));
  const end = transition(marksOf(run), marksOf(after));
  const chars = [...text];
  const [first = "", last = ""] = [chars[0], chars.at(-1)];
  const hideFirst =
    (isSpace(first) && (!before || start.opens.length > 0)) ||
    (isWordy(first) &&
      (start.closes.length > 0 || before?.leaf.type === "postLink"));
  const hideLast =
    (isSpace(last) && (!after || end.closes.length > 0)) ||
    (isWordy(last) && end.opens.length > 0) ||
    // Before a link it would make an image.
    (last === "!" && after !== undefined);
  const head = hideFirst ? chars.splice(0, 1) : [];
  const tail = hideLast ? chars.splice(-1) : [];
  return (
    head.map(entity).join("") +
    escapeText(chars.join("")) +
    tail.map(entity).join("")
  );
};

const renderRuns = (runs: ReadonlyArray<Run>): string =>
  [...runs, undefined]
    .map((run, at) => {
      const before = runs[at - 1];
      const { closes, opens } = transition(marksOf(before), marksOf(run));
      const crowded =
        transition(marksOf(run), marksOf(runs[at + 1])).opens.length > 0;
      const words =
        run?.leaf.type === "text"
          ? renderText(run.leaf.text, before, run, runs[at + 1])
          : run && markupOf(run.leaf, crowded);
      return [...closes, ...opens, words].join("");
    })
    .join("");

const fenced = ({ text, language }: Code): string[] => {
  const ticks = ticksFor(text, 3);
  return [
    ticks + (language?.match(/^[\w+#-]+$/)?.[0] ?? ""),
    ...text.split(/\r\n?|\n/),
    ticks,
  ];
};

const rowsOf = (line: Line): string[] => {
  if (line.code) return fenced(line.code);
  return [
    isBlank(line) ? "" : (line.heading ? "## " : "") + renderRuns(line.runs),
  ];
};

/**
 * A tree as Philomena's Markdown. A quote becomes a link to the image or
 * comment of that number, so a port maps or flattens quotes first.
 */
export const render = (body: RichText): string =>
  toLines(body, supports)
    .flatMap((line) => rowsOf(line).map((row) => "> ".repeat(line.depth) + row))
    .join("\n");
