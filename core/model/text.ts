import type { Leaf, PostLink, RichNode, RichText } from "./rich-text.ts";

/** Parsers flatten styles nested deeper than this, so walking a tree is safe. */
export const maxStyleDepth = 32;

/** What a reader sees of a leaf. */
export const leafText = (leaf: Leaf): string => {
  switch (leaf.type) {
    case "text":
    case "code":
      return leaf.text;
    case "break":
      return "\n";
    case "postLink":
      return leaf.board === undefined
        ? `>>${leaf.numberInThread ?? leaf.id}`
        : `>>>/${leaf.board}/${leaf.id}`;
    case "boardLink":
      return `>>>/${leaf.board}/`;
    case "url":
      return leaf.label === undefined
        ? leaf.url
        : `${leaf.label} (${leaf.url})`;
  }
};

// These run on every post, so they loop where `flatMap` would take twice as long.

export const leaves = (body: RichText): ReadonlyArray<Leaf> => {
  const found: Leaf[] = [];
  const visit = (node: RichNode): void => {
    if ("children" in node) node.children.forEach(visit);
    else found.push(node);
  };
  body.forEach(visit);
  return found;
};

export const plainText = (body: RichText): string => {
  let text = "";
  for (const node of body)
    text += "children" in node ? plainText(node.children) : leafText(node);
  return text;
};

/** Literal text as a tree. */
export const fromPlainText = (text: string): RichText =>
  text.split(/\r\n?|\n/).flatMap((line, index): RichText => {
    const words: RichText = line === "" ? [] : [{ type: "text", text: line }];
    return index === 0 ? words : [{ type: "break" }, ...words];
  });

/** Joins neighbouring text and drops what is empty. */
export const tidy = (body: RichText): RichText => {
  const nodes: RichNode[] = [];
  for (const node of body) {
    const last = nodes.at(-1);
    if ("children" in node) {
      const children = tidy(node.children);
      if (children.length > 0) nodes.push({ type: node.type, children });
    } else if (node.type === "text" && last?.type === "text") {
      nodes[nodes.length - 1] = { type: "text", text: last.text + node.text };
    } else if (node.type !== "text" || node.text !== "") {
      nodes.push(node);
    }
  }
  return nodes;
};

export const mapLeaves = (
  body: RichText,
  replace: (leaf: Leaf) => RichText,
): RichText => {
  const nodes: RichNode[] = [];
  for (const node of body) {
    if ("children" in node)
      nodes.push({
        type: node.type,
        children: mapLeaves(node.children, replace),
      });
    else for (const part of replace(node)) nodes.push(part);
  }
  return nodes;
};

/** How many of its quotes may lead out of the thread: each costs a look-up. */
export const quotesPerPost = 50;

export const postLinks = (body: RichText): ReadonlyArray<PostLink> =>
  leaves(body).filter((leaf) => leaf.type === "postLink");

/** The posts of `board` that the body quotes, each once, in order. */
export const quotedIds = (body: RichText, board: string): string[] => [
  ...new Set(
    postLinks(body)
      .filter((link) => !link.dead && (link.board ?? board) === board)
      .map((link) => link.id),
  ),
];
