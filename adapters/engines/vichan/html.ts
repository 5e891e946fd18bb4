import {
  element,
  escaping,
  type HtmlDialect,
} from "../../kit/imageboard/stored-html.ts";

/** vichan strips literal tabs and line ends from its pages. */
export const escapeText = escaping(/[&<>\t\r\n]/g);

/** What vichan lacks is spelt as its fork infinity spells it. */
export const html: HtmlDialect = {
  escape: escapeText,
  lineBreak: "<br/>",
  styles: {
    greentext: 'span class="quote"',
    pinktext: 'span class="rquote"',
    bold: "strong",
    italic: "em",
    underline: "u",
    strike: "s",
    spoiler: 'span class="spoiler"',
    heading: 'span class="heading"',
  },
  lacksPink: true,
  code: ({ text, block, language = "" }) => {
    if (!block) return element("code", escapeText(text));
    if (language === "aa") return element('pre class="aa"', escapeText(text));
    // Readers undo vichan's double escaping in `.code`, and would spoil an `&`.
    const named = /^[\w+#-]*$/.test(language) && !text.includes("&");
    const tag = named ? `pre class="code lang-${language}"` : "pre";
    return element(tag, escapeText(text));
  },
  quote: (text, { board, thread, number }, { root, uri }) => {
    const mark = `onclick="highlightReply('${number}', event);" `;
    return `<a ${board === uri ? mark : ""}href="${root}${board}/res/${thread}.html#${number}">${text}</a>`;
  },
  deadQuote: (text) => text,
  boardLink: (text, board, { root }) =>
    `<a href="${root}${board}/index.html">${text}</a>`,
  url: (text, address) =>
    `<a href="${address}" rel="nofollow" target="_blank">${text}</a>`,
};
