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
import { ShallowParser } from "../../kit/imageboard/shallow-parser.ts";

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

const players: ReadonlyArray<readonly [RegExp, string]> = [
  [
    /^https?:\/\/(?:www\.)?youtube(?:-nocookie)?\.com\/(?:embed|v)\/([\w-]+).*/,
    "https://www.youtube.com/watch?v=$1",
  ],
  [/^https?:\/\/player\.vimeo\.com\/video\/(\d+).*/, "https://vimeo.com/$1"],
];

/** The address that a poster gave, from the player's HTML that was made of it. */
export const embedAddress = (html: string): string | null => {
  const found = [html];
  const onopentag = (name: string, given: Record<string, string>) => {
    const address = given.src ?? given.href ?? given.data ?? given.value;
    if (address && name !== "img") found.push(address);
  };
  new ShallowParser({ onopentag }, () => true).end(html);
  const address = found
    .map((one) => one.replace(/^\/\//, "https://"))
    .find(isAddress);
  return address === undefined
    ? null
    : players.reduce((url, [from, to]) => url.replace(from, to), address);
};
