import type { RichText, Style } from "../../../core/index.ts";
import { commentId, imagesBoard } from "../../kit/booru/boards.ts";
import { type Rule, scan, trimAddress } from "../../kit/booru/scan.ts";
import {
  makeTree,
  postLink,
  type Setting,
  type Tree,
  urlLeaf,
} from "../../kit/booru/tree.ts";
import { forumBoard } from "./forum-board.ts";

// No pattern here can run past the character that would begin it again, which
// keeps the parser linear.

/** The only entities that DText knows. */
export const entities: Readonly<Record<string, string>> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
  "#39": "'",
  lbrack: "[",
  rbrack: "]",
  lbrace: "{",
  rbrace: "}",
  lpar: "(",
  rpar: ")",
  ast: "*",
  colon: ":",
  commat: "@",
  grave: "`",
  num: "#",
  period: ".",
};
const entity = `&(${Object.keys(entities).join("|")});`;

const styles: Readonly<Record<string, Style>> = {
  b: "bold",
  strong: "bold",
  i: "italic",
  em: "italic",
  u: "underline",
  s: "strike",
  spoiler: "spoiler",
  spoilers: "spoiler",
};

const paragraphStyles: ReadonlyArray<Style> = [
  "bold",
  "italic",
  "underline",
  "strike",
];

/** A tag in square or in angle brackets. */
const tag = (inside: string, after = "") =>
  new RegExp(
    `(?=\\[[^[\\]<>\\n]*\\]|<[^[\\]<>\\n]*>).(?:${inside})[\\]>]${after}`,
    "iy",
  );

const labelOf = (typed: string): string =>
  typed
    .replace(/\[\/?[bisu]\]|<\/?(?:[bisu]|strong|em)>/gi, "")
    .replace(
      new RegExp(entity, "gi"),
      (_, name: string) => entities[name.toLowerCase()] ?? "",
    )
    .replaceAll("\n", " ");

const blockRules = (source: string, tree: Tree): Rule[] => {
  /** The text up to a closing pattern, and where that ends; all the rest if there is none. */
  const until = (closing: RegExp, from: number) => {
    closing.lastIndex = from;
    const match = closing.exec(source);
    return {
      text: source.slice(from, match?.index),
      end: match ? closing.lastIndex : source.length,
    };
  };
  const addCode = (text: string, block: boolean, language?: string) => {
    if (block) tree.gap(1);
    tree.add({ type: "code", text, block, ...(language && { language }) });
  };
  const lastFence =
    [...source.matchAll(/\n```[ \t]*(?=\n|$)/g)].at(-1)?.index ?? -1;
  let firstCell = true;
  return [
    [
      /\n(?:[ \t]*\n)*/y,
      ([lines]) => {
        tree.close("heading");
        if (lines.length > 1) tree.closeAll(paragraphStyles);
        tree.gap(lines.length > 1 ? 2 : 1);
      },
    ],
    [/(?<![^\n])h[1-6](?:#[\w/#!:&-]+)?\.[ \t]*/iy, () => tree.open("heading")],
    [/(?<![^\n])(?:\* )?!(?=(?:post|asset) #\d)/y, () => {}],
    [
      /(?<![^\n])(\*+)[ \t]+(?=\S)/y,
      ([, stars = ""]) => tree.text(`${"  ".repeat(stars.length - 1)}• `),
    ],
    [
      /(?<![^\n])[ \t]*(?:\[hr\]|<hr>)[ \t]*(?![^\n])/iy,
      () => tree.text("---"),
    ],
    [
      /(?<![^\n])```[ \t]*(?:([a-z0-9]+)[ \t]*)?\n/iy,
      ({ 0: opening, 1: language, index }) => {
        if (lastFence < index + opening.length) return false;
        const { text, end } = until(
          /\n```[ \t]*(?=\n|$)/g,
          index + opening.length,
        );
        addCode(text, true, language);
        return end;
      },
    ],
    [
      tag("code(?:[ \\t]*=[ \\t]*([a-z0-9]+))?", "(?:[ \\t]*\\n)?"),
      ({ 0: opening, 1: language, index }) => {
        const { text, end } = until(
          /\n?(?:\[\/code\]|<\/code>)/gi,
          index + opening.length,
        );
        const block = index === 0 || source[index - 1] === "\n";
        addCode(text, block, language);
        if (block) tree.gap(1);
        return end;
      },
    ],
    [
      tag("nodtext", "(?:[ \\t]*\\n)?"),
      ({ 0: opening, index }) => {
        const { text, end } = until(
          /\n?(?:\[\/nodtext\]|<\/nodtext>)/gi,
          index + opening.length,
        );
        for (const [at, line] of text.split("\n").entries()) {
          if (at > 0) tree.lineBreak();
          tree.text(line);
        }
        return end;
      },
    ],
    [
      tag("(/?)(?:block)?quote", "[ \\t]*"),
      ([, closing]) => {
        if (closing && !tree.close("blockQuote")) return false;
        tree.close("heading");
        tree.closeAll(paragraphStyles);
        if (!closing) tree.open("blockQuote");
        tree.gap(1);
      },
    ],
    [
      tag("/?expand(?:[ =]([^\\]>]*))?"),
      ([, title = ""]) => {
        tree.gap(1);
        tree.text(title.replace(/^[ =]+/, ""));
        tree.gap(1);
      },
    ],
    [
      tag("t[hd](?: [^\\]>]*)?"),
      () => {
        if (!firstCell) tree.text(" | ");
        firstCell = false;
      },
    ],
    [tag("/t[hd]", "\\s*"), () => {}],
    [
      tag(
        "/?(?:table|thead|tbody|tr|colgroup|col)(?: \\w+ ?=[^\\]>]*)?",
        "\\s*",
      ),
      () => {
        firstCell = true;
        tree.gap(1);
      },
    ],
  ];
};

const linkRules = (tree: Tree, setting: Setting): Rule[] => {
  const link = (address = "", label = "") =>
    tree.add(urlLeaf(setting, address, labelOf(label)));
  const bare = (
    { 0: whole, index }: RegExpExecArray,
    typed: string,
    label?: string,
  ) => {
    const address = trimAddress(typed);
    link(address, label);
    return index + whole.length - typed.length + address.length;
  };
  const page = (path: string, name: string) =>
    path + encodeURIComponent(name.trim().toWellFormed());
  return [
    [
      /post #(\d+)/iy,
      ([, id = ""]) => tree.add(postLink(setting, imagesBoard.id, id)),
    ],
    [
      /comment #(\d+)/iy,
      ([, id = ""]) =>
        tree.add(postLink(setting, imagesBoard.id, commentId(id))),
    ],
    [
      /forum #(\d+)/iy,
      ([, id = ""]) => tree.add(postLink(setting, forumBoard.id, id)),
    ],
    [
      /([a-z0-9]*)\[\[([^[\]|\n]+)(?:\|([^[\]|\n]*))?\]\]([a-z0-9]*)/iy,
      ([, prefix, target = "", title, suffix]) => {
        const name = target.replace(/#[A-Z][^#]*$/, "").trim();
        const shown =
          title === ""
            ? name.replace(/[ _]\([^()]*\)$/, "")
            : (title?.trim() ?? name);
        link(
          page("/wiki_pages/", name.toLowerCase().replaceAll(" ", "_")),
          prefix + shown + suffix,
        );
      },
    ],
    [
      /([a-z0-9]*)\{\{([^{}|\n]+)(?:\|([^{}|\n]*))?\}\}([a-z0-9]*)/iy,
      ([, prefix, tags = "", title, suffix]) =>
        link(
          page("/posts?tags=", tags),
          prefix + (title || tags).trim() + suffix,
        ),
    ],
    [
      /"([^"]+)":\[((?:https?:\/\/|mailto:|[/#])[^\s[\]]*)\]/iy,
      ([, label, address]) => link(address, label),
    ],
    [
      /"([^"]+)":((?:https?:\/\/|[/#])[^\s<>[\]]+)/iy,
      (match) => bare(match, match[2] ?? "", match[1]),
    ],
    [/<((?:https?:\/\/|mailto:)[^\s<>]+)>/iy, ([, address]) => link(address)],
    [
      /<a +href="((?:https?:\/\/|[/#])[^\s"<]*)">([^<\n]+)<\/a>/iy,
      ([, address, label]) => link(address, label),
    ],
    [
      /\[url\][ \t]*((?:https?:\/\/|[/#])[^\s[]*)[ \t]*\[\/url\]/iy,
      ([, address]) => link(address),
    ],
    [
      /\[url ?= ?["']?((?:https?:\/\/|[/#])[^\s"'[\]]*)["']? ?\]((?:[^[\n]|\[\/?[bisu]\])+)\[\/url\]/iy,
      ([, address, label]) => link(address, label?.trim()),
    ],
    [
      /\[(https?:\/\/[^\s[\]]+)\]\(([^()\n]+)\)/iy,
      ([, address, label]) => link(address, label),
    ],
    [
      /\[([^[\]\n]+)\]\(((?:https?:\/\/|[/#])[^\s()]*)\)/iy,
      ([, label, address]) => link(address, label),
    ],
    [
      /https?:\/\/[\p{L}\p{N}][^\s<>[\]\u3000-\u301c]*/iuy,
      (match) => bare(match, match[0]),
    ],
  ];
};

const inlineRules = (tree: Tree): Rule[] => [
  [
    tag(`(/?)(${Object.keys(styles).join("|")})`),
    ([, closing, name = ""]) => {
      const style = styles[name.toLowerCase()] ?? "bold";
      if (!closing) tree.open(style);
      else if (!tree.close(style)) return false;
    },
  ],
  [tag("/?tn"), () => {}],
  [tag("br"), () => tree.lineBreak()],
  [/<(@[^\s<>]+)>/y, ([, mention = ""]) => tree.text(mention)],
  [
    new RegExp(entity, "iy"),
    ([, name = ""]) => tree.text(entities[name.toLowerCase()] ?? ""),
  ],
];

/** DText as a tree. Lists, tables and folds, which it lacks, become lines of text. */
export const parseBody = (typed: string, setting: Setting): RichText => {
  const source = typed.replace(/\r\n?/g, "\n");
  const tree = makeTree();
  return scan(source, tree, [
    ...blockRules(source, tree),
    ...inlineRules(tree),
    ...linkRules(tree, setting),
  ]);
};
