import { type Leaf, mapLeaves, type RichText } from "../../../core/index.ts";

const quote = /^>>(?:>\/([^\s/]+)\/(\d*)|(\d+))$/;

/** The link that `>>5`, `>>>/b/5` or `>>>/b/` is, if the text is one of them. */
export const quoteLink = (text: string, dead = false): Leaf | undefined => {
  const [, board, far, near] = quote.exec(text) ?? [];
  const id = near ?? far;
  if (id) {
    return {
      type: "postLink",
      id,
      ...(board !== undefined && { board }),
      ...(dead && { dead }),
    };
  }
  return board === undefined || dead ? undefined : { type: "boardLink", board };
};

export const isAddress = (text: string): boolean =>
  /^(?:(?:https?|ftps?|ircs?|gopher|gemini):\/\/|magnet:|mailto:)\S+$/i.test(
    text,
  );

export const urlLink = (url: string, label: string): Leaf =>
  label === "" || label === url
    ? { type: "url", url }
    : { type: "url", url, label };

const bareQuote = /(?<=^|[\s(])>>(?:>\/[^\s/]{1,58}\/)?\d+(?=$|[\s,.)?!])/;
/** Brackets count only in pairs, and the last character is no punctuation. */
const bareAddress =
  /\bhttps?:\/\/(?:[^\s<>"()]|\([^\s<>"()]{0,200}\)){1,2000}(?<![.,!?:;'])/;
const unlinked = new RegExp(`(${bareQuote.source}|${bareAddress.source})`);

/** Finds the addresses that an engine has left as text, and its dead quotes. */
export const linkBareText = (body: RichText): RichText =>
  mapLeaves(body, (leaf) =>
    leaf.type === "text" && />>|:\/\//.test(leaf.text)
      ? leaf.text.split(unlinked).map((text, at): Leaf => {
          if (at % 2 === 0) return { type: "text", text };
          return quoteLink(text, true) ?? urlLink(text, "");
        })
      : [leaf],
  );
