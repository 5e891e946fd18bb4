import type { RichText } from "../../../core/index.ts";
import { joiner } from "../../../core/writing.ts";
import type { Dialect, Typed } from "../../kit/markup/dialect.ts";
import { typeOut } from "../../kit/markup/typed.ts";

/** Quotes are linked even within code. */
const quote = />>(?:\d|>[/#])/;
const codeTag = /\[\/?code\]/;

const dialect: Dialect = {
  marks: {
    bold: "''",
    italic: "**",
    underline: "__",
    strike: "~~",
    spoiler: "||",
    heading: "==",
  },
  prefixes: { greentext: ">", pinktext: "<" },
  mono: { mark: "`", lookalike: "\u02cb" },
  // The first line names the language and is dropped, so there is always one.
  fence: ({ language = "" }) => [
    `[code]${/^[a-z+]{1,14}$/i.test(language) ? language : ""}\n`,
    "[/code]",
  ],
  inFence: [quote, codeTag],
  triggers: [
    quote,
    codeTag,
    // A spoiler reaches across lines, so even a lone mark counts.
    /\|\|/,
    /\(\(\(/,
    /\]\(/,
    /!\[/,
    /##(?:\d+%\d|fortune)/i,
  ],
  outsideUrls: [/:\/\/(?<=https?:\/\/)/],
  urls: /^https?:\/\/\S/,
  // The engine itself would encode the round brackets.
  urlEnds: /[\s<>"()[\]{}|\\^`]/g,
  labels: true,
  boards: /^\w+$/,
  quoteSpacing: { after: /^(?!\d)/, filler: joiner },
  urlSpacing: { after: /^(?:\s|$)/, filler: " " },
};

/** The tree as typed on jschan by staff, whose links may have labels. */
export const render = (body: RichText): Typed => typeOut(body, dialect);
