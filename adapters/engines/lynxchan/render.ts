import type { RichText } from "../../../core/index.ts";
import { joiner } from "../../../core/writing.ts";
import type { Dialect, Typed } from "../../kit/markup/dialect.ts";
import { typeOut } from "../../kit/markup/typed.ts";

/** Quotes are linked even within code, and whether or not the post exists. */
const quote = />>(?:\d|>\/)/;
const fenceTag = /\[\/?(?:code|aa)\]/;

const dialect = (code: boolean): Dialect => ({
  marks: {
    bold: "'''",
    italic: "''",
    underline: "__",
    strike: "~~",
    spoiler: "**",
    heading: "==",
  },
  prefixes: { greentext: ">" },
  fence: ({ language }) => {
    if (language === "aa") return ["[aa]", "[/aa]"];
    return code ? ["[code]", "[/code]"] : undefined;
  },
  inFence: [quote, fenceTag],
  triggers: [quote, fenceTag, /\[\/?spoiler\]/],
  outsideUrls: [/:\/\/(?<=https?:\/\/)/],
  urls: /^https?:\/\/\S/,
  urlEnds: /[\s<>"]/g,
  boards: /^\w+$/,
  quoteSpacing: { after: /^(?!\d)/, filler: joiner },
  urlSpacing: { after: /^(?:\s|$)/, filler: " " },
});

/** The tree as typed on LynxChan. `code`: the board has `allowCode` set. */
export const render = (body: RichText, { code = false } = {}): Typed =>
  typeOut(body, dialect(code));
