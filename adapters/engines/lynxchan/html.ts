import {
  element,
  escaping,
  type HtmlDialect,
} from "../../kit/imageboard/stored-html.ts";

const escapeText = (text: string) =>
  escaping(/[&<>"\r]/g)(text).replaceAll("'", "&apos;");

/** Pink text is spelt as Endchan spells it. */
export const html: HtmlDialect = {
  escape: escapeText,
  lineBreak: "\n",
  styles: {
    greentext: 'span class="greenText"',
    pinktext: 'span class="pinkText"',
    bold: "strong",
    italic: "em",
    underline: "u",
    strike: "s",
    spoiler: 'span class="spoiler"',
    heading: 'span class="redText"',
  },
  lacksPink: true,
  code: ({ text, language }) =>
    element(language === "aa" ? 'span class="aa"' : "code", escapeText(text)),
  quote: (text, { board, thread, number }) =>
    `<a class="quoteLink" href="/${board}/res/${thread}.html#${number}">${text}</a>`,
  // LynxChan would link it as though it were a thread.
  deadQuote: (text) => text,
  boardLink: (text, board) => `<a href="/${board}/">${text}</a>`,
  url: (text, address) =>
    `<a href="${address}" target="_blank" rel="noopener noreferrer">${text}</a>`,
};
