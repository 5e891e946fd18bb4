import type {
  Leaf,
  PostLink,
  RichText,
  Style,
} from "../../../core/model/rich-text.ts";
import { leafText } from "../../../core/model/text.ts";
import type { Span } from "../../../core/query/highlight.ts";
import type { Words } from "../../../core/query/query.ts";
import { html, link, outsideLink, type Part } from "./markup.ts";

/** The ranges of a text that a search found, in order and apart. */
export type Highlighter = (
  text: string,
  field: Words["field"],
) => ReadonlyArray<Span>;

export interface BodyLinks {
  readonly quote: (link: PostLink) => Part;
  readonly board: (board: string) => string | undefined;
  readonly highlight?: Highlighter;
}

export const highlighted = (
  text: string,
  highlight?: Highlighter,
  field: Words["field"] = "text",
): Part => {
  if (highlight === undefined) return text;
  const parts: Part[] = [];
  let done = 0;
  for (const { start, end } of highlight(text, field)) {
    parts.push(text.slice(done, start));
    parts.push(html`<mark>${text.slice(start, end)}</mark>`);
    done = end;
  }
  return [parts, text.slice(done)];
};

const styled: Record<Style, (inner: Part) => Part> = {
  greentext: (inner) => html`<span class="greentext">${inner}</span>`,
  pinktext: (inner) => html`<span class="pinktext">${inner}</span>`,
  bold: (inner) => html`<b>${inner}</b>`,
  italic: (inner) => html`<i>${inner}</i>`,
  underline: (inner) => html`<u>${inner}</u>`,
  strike: (inner) => html`<s>${inner}</s>`,
  // It takes the focus so that a keyboard or a finger can reveal it.
  spoiler: (inner) => html`<span class="spoiler" tabindex="0">${inner}</span>`,
  heading: (inner) => html`<strong class="heading">${inner}</strong>`,
  blockQuote: (inner) => html`<blockquote>${inner}</blockquote>`,
};

const renderLeaf = (leaf: Leaf, links: BodyLinks): Part => {
  switch (leaf.type) {
    case "text":
      return highlighted(leaf.text, links.highlight);
    case "break":
      return html`<br>`;
    case "postLink":
      return links.quote(leaf);
    case "boardLink":
      return link(links.board(leaf.board), leafText(leaf), "quote");
    case "url":
      return outsideLink(leaf.url, leaf.label ?? leaf.url);
    case "code": {
      const text = highlighted(leaf.text, links.highlight);
      if (leaf.language === "aa") return html`<pre class="art">${text}</pre>`;
      return leaf.block
        ? html`<pre><code>${text}</code></pre>`
        : html`<code>${text}</code>`;
    }
  }
};

const isBlock = (node: RichText[number] | undefined): boolean =>
  node?.type === "blockQuote" ||
  (node?.type === "code" && (node.block || node.language === "aa"));

export const renderBody = (body: RichText, links: BodyLinks): Part =>
  body.map((node, at) => {
    if ("children" in node)
      return styled[node.type](renderBody(node.children, links));
    // A block ends its own line.
    if (node.type === "break" && isBlock(body[at - 1])) return false;
    return renderLeaf(node, links);
  });
