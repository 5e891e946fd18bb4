import type Token from "markdown-it/lib/token.mjs";
import type { RichText, Style } from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import {
  makeTree,
  postLink,
  type Setting,
  type Tree,
  urlLeaf,
} from "../../kit/booru/tree.ts";
import { linkLeaves } from "./links.ts";
import { markdown } from "./markdown-syntax.ts";

const styles: Readonly<Record<string, Style>> = {
  strong: "bold",
  em: "italic",
  s: "strike",
  spoiler: "spoiler",
  heading: "heading",
  blockquote: "blockQuote",
};

/** Opens or closes the token's style, if it has one. */
const restyle = (tree: Tree, token: Token): void => {
  const name = token.type.replace(/_(open|close)$/, "");
  const style =
    name === "strong" && token.markup === "__" ? "underline" : styles[name];
  if (style && token.nesting === 1) tree.open(style);
  else if (style) tree.close(style);
};

/** An entity can stand for a line break. */
const oneLine = (text: string): string => text.replace(/[\r\n]/g, " ");

const wordsOf = (token: Token): string => {
  if (token.type === "image")
    return (
      token.children?.map(wordsOf).join("") || (token.attrGet("src") ?? "")
    );
  if (token.type === "image_link") return `>>${token.content}`;
  return token.type.endsWith("break") ? " " : oneLine(token.content);
};

const readInline = (
  tree: Tree,
  tokens: ReadonlyArray<Token>,
  setting: Setting,
): void => {
  let link: { address: string; label: string } | undefined;
  for (const token of tokens) {
    if (token.type === "link_open")
      link = { address: token.attrGet("href") ?? "", label: "" };
    else if (link && token.type === "link_close") {
      for (const leaf of linkLeaves(setting, link.address, link.label))
        tree.add(leaf);
      link = undefined;
    } else if (link) link.label += wordsOf(token);
    else if (token.type === "image")
      tree.add(urlLeaf(setting, token.attrGet("src") ?? "", wordsOf(token)));
    else if (token.type === "image_link")
      tree.add(postLink(setting, imagesBoard.id, token.content));
    else if (token.type === "code_inline")
      tree.add({ type: "code", text: token.content, block: false });
    else if (token.type.endsWith("break")) tree.lineBreak();
    else if (token.nesting === 0) tree.text(oneLine(token.content));
    else restyle(tree, token);
  }
};

/** Philomena's Markdown as a tree. Lists and tables, which it lacks, become lines of text. */
export const parseBody = (source: string, setting: Setting): RichText => {
  const tree = makeTree();
  const lists: Token[] = [];
  let bullets = "";
  let lastLine = 0;
  let firstCell = true;

  const startBlock = ({ map }: Token): void => {
    tree.gap((map?.[0] ?? 0) > lastLine ? 2 : 1);
    lastLine = map?.[1] ?? lastLine;
    tree.text(bullets);
    bullets = "";
  };

  for (const token of markdown.parse(source, {})) {
    switch (token.type) {
      case "bullet_list_open":
      case "ordered_list_open":
        lists.push(token);
        break;
      case "bullet_list_close":
      case "ordered_list_close":
        lists.pop();
        break;
      case "list_item_open":
        bullets += `${"  ".repeat(bullets ? 0 : lists.length - 1)}${token.info ? `${token.info}.` : "•"} `;
        break;
      case "list_item_close":
        if (bullets) startBlock(token);
        break;
      case "thead_close":
        lastLine += 1;
        break;
      case "th_open":
      case "td_open":
        if (!firstCell) tree.text(" | ");
        firstCell = false;
        break;
      case "tr_open":
      case "paragraph_open":
      case "heading_open":
        firstCell = true;
        startBlock(token);
        restyle(tree, token);
        break;
      case "hr":
        startBlock(token);
        tree.text("---");
        break;
      case "fence":
      case "code_block": {
        const language = /^\s*([\w+#-]+)/.exec(token.info)?.[1];
        const text = token.content.replace(/\n$/, "");
        startBlock(token);
        tree.add({
          type: "code",
          text,
          block: true,
          ...(language && { language }),
        });
        break;
      }
      case "inline":
        readInline(tree, token.children ?? [], setting);
        break;
      default:
        restyle(tree, token);
    }
  }
  return tree.finish();
};
