import {
  fromPlainText,
  type Leaf,
  leafText,
  type PostLink,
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
import { forumBoard } from "./forum-board.ts";
import { entities, parseBody } from "./markup.ts";

const idLink = ({
  id,
  board = imagesBoard.id,
  dead,
}: PostLink): string | undefined => {
  if (dead) return undefined;
  if (board === forumBoard.id)
    return /^\d+$/.test(id) ? `forum #${id}` : undefined;
  if (board !== imagesBoard.id) return undefined;
  const comment = commentNumber(id);
  if (comment) return `comment #${comment}`;
  return /^\d+$/.test(id) ? `post #${id}` : undefined;
};

const endOfCode = /(\[|<)(?=\/code[\]>])/gi;

const supports: Supports = (leaf) => {
  if (leaf.type === "url")
    return /^(https?:\/\/|mailto:)[^\s\p{Cc}]+$/iu.test(leaf.url);
  if (leaf.type === "code") return leaf.text.search(endOfCode) < 0;
  return leaf.type === "postLink" && idLink(leaf) !== undefined;
};

const names = new Map(
  Object.entries(entities).map(([name, char]) => [char, name]),
);

/** An `@` would also send its user a message. */
const escapeText = (text: string): string =>
  text.replace(
    /[&<"[{#@]|:(?! )|^[*`(]|(?<=^h[1-6])\./gi,
    (char) => `&${names.get(char)};`,
  );

const tags = {
  spoiler: "spoiler",
  strike: "s",
  underline: "u",
  bold: "b",
  italic: "i",
};

/** Shows as nothing, and keeps apart what would join or begin a block. */
const guard = "[b][/b]";

const markupOf = (leaf: Leaf): string => {
  if (leaf.type === "code")
    return `[code]${leaf.text.replace(endOfCode, "$1[/code][code]")}[/code]`;
  if (leaf.type === "postLink") return idLink(leaf) ?? "";
  if (leaf.type !== "url") return escapeText(leafText(leaf));
  const label = leaf.label?.replace(/\s+/g, " ");
  const url = leaf.url.replace(label ? /[[\]]/g : /[<>]/g, encodeURIComponent);
  return label ? `"${escapeText(label)}":[${url}]` : `<${url}>`;
};

const wouldJoin = (before: Leaf | undefined, leaf: Leaf): boolean =>
  leaf.type === "postLink"
    ? before !== undefined &&
      !(before.type === "text" && before.text.endsWith(" "))
    : before?.type === "postLink" &&
      leaf.type === "text" &&
      /^\d/.test(leaf.text);

const renderRuns = (runs: ReadonlyArray<Run>): string =>
  [...runs, undefined]
    .map((run, at) => {
      const before = runs[at - 1];
      const { closes, opens } = transition(
        before?.styles ?? [],
        run?.styles ?? [],
      );
      const marks = [
        ...closes.map((style) => `[/${tags[style]}]`),
        ...opens.map((style) => `[${tags[style]}]`),
      ];
      if (run === undefined) return marks.join("");
      return (
        (marks.join("") || (wouldJoin(before?.leaf, run.leaf) ? guard : "")) +
        markupOf(run.leaf)
      );
    })
    .join("")
    .replace(/^(?=\[code\]|\[spoiler\])/, guard);

const rowOf = (line: Line): string => {
  if (line.code) {
    const language = line.code.language?.match(/^[a-z0-9]+$/i)?.[0];
    return `[code${language ? `=${language}` : ""}]\n${line.code.text}\n[/code]`;
  }
  return isBlank(line)
    ? ""
    : line.heading
      ? `h4. ${renderRuns(line.runs).replace(/^(?=[ \t])/, guard)}`
      : renderRuns(line.runs);
};

const quoteTags = (from: number, to: number): string[] =>
  Array.from({ length: Math.abs(to - from) }, () =>
    to > from ? "[quote]" : "[/quote]",
  );

/**
 * A tree as DText. A quote becomes a link to the post or comment of that
 * number, so a port maps or flattens quotes first.
 */
export const render = (body: RichText): string => {
  const lines = toLines(body, supports);
  return [
    ...lines.flatMap((line, at) => [
      ...quoteTags(lines[at - 1]?.depth ?? 0, line.depth),
      rowOf(line),
    ]),
    ...quoteTags(lines.at(-1)?.depth ?? 0, 0),
  ].join("\n");
};

/** A commentary's title is DText, but clients show it raw: it is escaped only if it must be. */
export const typedTitle = (title: string): string => {
  const [read, ...more] = parseBody(title, {
    root: "",
    board: imagesBoard.id,
  });
  const isPlain = read?.type === "text" && read.text === title;
  return isPlain && more.length === 0 ? title : render(fromPlainText(title));
};
