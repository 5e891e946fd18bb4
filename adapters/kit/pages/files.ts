import { DomUtils } from "htmlparser2";
import {
  type Attachment,
  makeAttachment,
  typeOfName,
} from "../../../core/index.ts";
import { decodedSegment } from "../imageboard/locate.ts";
import type { Element } from "./document.ts";
import type { ShownFile } from "./shown.ts";

const pathOf = (href: string) =>
  href.replace(/^(?:\w+:)?\/\/[^/]*|[?#].*$/gs, "");

const lastPart = (path: string) => path.slice(path.lastIndexOf("/") + 1);

/** Empty for an address that is a page or a script. */
export const storedName = (href: string): string => {
  const path = pathOf(href);
  const isPage =
    /\.(?:s?html?|php|pl|cgi|js)$/.test(path) && !path.includes("src/");
  return /\.\w{1,5}$/.test(path) && !isPage
    ? decodedSegment(lastPart(path))
    : "";
};

/**
 * The file that a link leads to, if any, and `last` if it is that one again.
 * Whatever the selectors say, a picture that links to a file is its thumbnail.
 */
export const fileLinked = (
  link: Element,
  isSelected: boolean,
  last: ShownFile | undefined,
): ShownFile | undefined => {
  const { href = "", download } = link.attribs;
  const wrapsPicture = link.children.some(
    (child) => DomUtils.isTag(child) && child.name === "img",
  );
  if (!isSelected && !wrapsPicture && download === undefined) return undefined;
  const stored = storedName(href);
  const isLast =
    last && (stored ? stored === storedName(last.href) : href === last.href);
  if (!isLast && !stored && download === undefined) return undefined;
  const file: ShownFile = isLast ? last : { href, info: "" };
  if (download) file.name = download;
  return file;
};

/** Sizes in larger units are rounded, and prove nothing. */
const facts =
  /[([]\s*(?:Spoiler Image,\s*)?(?:(\d+) ?B|[\d.,]+ ?[KMG]i?B)\s*(?:(?:,\s*)?(\d+) ?[x×] ?(\d+)\s*)?(?:,\s*(\S.*?\.\w{1,5})\s*\))?/is;

/** `addresses` gives where a link of the page can be asked for. */
export const attachmentOf = (
  file: ShownFile,
  addresses: (href: string) => string[],
): Attachment => {
  const stored = storedName(file.href);
  const [, size, w, h, named] = facts.exec(file.info) ?? [];
  const name = file.name?.trim() || named || stored;
  const thumbnail = file.thumbnail ?? "";
  // Icons are the site's pictures, and a browser's folder is not on the site.
  const isOwn =
    stored !== "" &&
    lastPart(thumbnail).includes(stored.replace(/\.\w+$/, "")) &&
    !thumbnail.includes("_files/");
  // Wakaba keeps the link to a file that it has deleted.
  const removed = file.removed || size === "0";
  return makeAttachment({
    name,
    urls: removed ? [] : addresses(file.href),
    thumbnailUrls: isOwn && !removed ? addresses(thumbnail) : [],
    mime: typeOfName(stored || name),
    width: Number(w) || undefined,
    height: Number(h) || undefined,
    spoiler: file.spoiler || /\(\s*Spoiler Image\s*,/.test(file.info),
    removed,
    claims: size && !removed ? { size: Number(size) } : {},
  });
};
