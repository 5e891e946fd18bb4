import {
  element,
  escaping,
  type HtmlDialect,
} from "../../kit/imageboard/stored-html.ts";

const escapeText = escaping(/[&<>\r]/g);

const span = (name: string) => `span class="${name}"`;

export const html: HtmlDialect = {
  escape: escapeText,
  lineBreak: "\n",
  styles: {
    greentext: span("greentext"),
    pinktext: span("pinktext"),
    bold: span("bold"),
    italic: span("em"),
    underline: span("underline"),
    strike: span("strike"),
    spoiler: span("spoiler"),
    heading: span("title"),
  },
  code: ({ text, block, language }) => {
    const kind = language === "aa" ? "aa" : "code";
    return element(span(block ? kind : "mono"), escapeText(text));
  },
  codeEndsLine: true,
  quote: (text, { board, thread, number }) =>
    `<a class="quote" href="/${board}/thread/${thread}.html#${number}">${text}</a>`,
  deadQuote: (text) => element(span("invalid-quote"), text),
  boardLink: (text, board) =>
    `<a class="quote" href="/${board}/index.html">${text}</a>`,
  url: (text, address) =>
    `<a rel="nofollow" referrerpolicy="same-origin" target="_blank" href="${address}">${text}</a>`,
};
