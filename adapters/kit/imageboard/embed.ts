import { isAddress } from "./links.ts";
import { ShallowParser } from "./shallow-parser.ts";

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
