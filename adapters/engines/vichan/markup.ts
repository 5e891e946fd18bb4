import { decodeHTMLStrict } from "entities/decode";
import { plainText, type RichText } from "../../../core/index.ts";
import {
  anchor,
  bodyParser,
  code,
  codeOf,
  deadQuote,
  dropped,
  type Rules,
  styled,
} from "../../kit/imageboard/body.ts";
import {
  isAddress,
  linkBareText,
  urlLink,
} from "../../kit/imageboard/links.ts";

export const unescaped = (text: string | null | undefined): string | null =>
  text ? decodeHTMLStrict(text) : null;

const vichanRules: Rules = {
  // The address can carry the site's redirect prefix; the text does not.
  a: (children, element) => {
    const text = plainText(children);
    return isAddress(text) ? [urlLink(text, "")] : anchor(children, element);
  },
  ".quote": styled("greentext"),
  ".rquote": styled("pinktext"),
  ".orangeQuote": styled("pinktext"),
  ".heading": styled("heading"),
  // vichan escapes code twice.
  ".code": (children, { classes }) => {
    const language = classes.find((name) => name.startsWith("lang-"));
    const text = decodeHTMLStrict(plainText(children));
    return [codeOf(text, true, language?.slice("lang-".length))];
  },
};

const vichanBody = bodyParser(vichanRules, linkBareText);

const fourChanBody = bodyParser(
  {
    ".quote": styled("greentext"),
    s: styled("spoiler"),
    ".deadlink": deadQuote,
    ".sjis": code(true, "aa"),
    ".abbr": dropped,
    ".exif": dropped,
  },
  linkBareText,
);

/** The tree of a `com`, as vichan, lainchan and infinity write it. */
export const parseBody = (html: string): RichText =>
  // infinity breaks addresses up to keep them from being followed.
  vichanBody(html.replaceAll("<em>:</em>//", "://"));

const fourChanBan =
  /<(b|strong) style="color: ?red;?">\(([^<>]{1,500})\)<\/\1>$/;

/** 4chan appends a ban notice to the text, where it is no edit of the poster's. */
export const parseFourChanBody = (html: string) => {
  const ban = fourChanBan.exec(html);
  return {
    body: fourChanBody(ban ? html.slice(0, ban.index) : html),
    banMessage: unescaped(ban?.[2]),
  };
};
