import type { Attachment } from "../model/file.ts";
import { decoded } from "./pointer.ts";

// An engine serves one upload at many addresses, and its records list few of
// them: thumbnails, samples and downloads under another name are left out.

const hashed = /[0-9a-f]{32,}(?=[^/]*(?:\/dl\/[^/]*)?$)/;
/** A booru's day of upload and number, before a size or a list of tags. */
const dated = /(?<=\/)\d{4}\/\d\d?\/\d\d?\/\d+(?=\/[a-z_]+\.\w+$|__|\.\w+$)/;
/** The time of upload, and the file's place in a post that has several. */
const timed = /(?<=\/(?:t_|thumb[_-])?)\d{9,}(?:-\d+)?(?=[a-z]?\.\w+$)/;

const sharedPart = (path: string): string | undefined =>
  (hashed.exec(path) ?? dated.exec(path) ?? timed.exec(path))?.[0];

/** With a slash before it, even if it starts from a site's root that is a folder. */
const pathOf = (address: string): string =>
  decoded(address.replace(/^(?:(?:https?:)?\/\/[^/]*)?\/?([^?#]*).*/s, "/$1"));

const stem = (path: string): string => path.replace(/\.\w+$/, "");

/** What the addresses of one upload have in common, or else the file's name. */
export const addressKey = (address: string): string => {
  const path = pathOf(address);
  return sharedPart(path) ?? stem(path.slice(path.lastIndexOf("/") + 1));
};

export const addressKeys = (file: Attachment): Set<string> =>
  new Set([...file.urls, ...file.thumbnailUrls].map(addressKey));

const small =
  /\/(?:thumb[^/]*|previews?|\d+x\d+|crop)\/|\/(?:t_|thumb)[^/]*$|\d{9}[sc]\.\w+$/;

/** What a site served at `address` of a file that was posted on `board`. */
export const servedAs = (
  address: string,
  board: string,
  file: Attachment,
): "file" | "thumbnail" | undefined => {
  const path = pathOf(address);
  const [own, thumbnails] = [
    file.urls.map(pathOf),
    file.thumbnailUrls.map(pathOf),
  ];
  if (own.some((one) => path.endsWith(one))) return "file";
  // The ending of a thumbnail is often a guess.
  if (thumbnails.some((one) => stem(path).endsWith(stem(one))))
    return "thumbnail";
  const shared = sharedPart(path);
  // Two boards may each have had an upload in the same second.
  const isOnBoard = (one: string) => one.includes(`/${board}/`);
  const isKin = (one: string) =>
    sharedPart(one) === shared && (isOnBoard(path) || !isOnBoard(one));
  if (shared === undefined || ![...own, ...thumbnails].some(isKin))
    return undefined;
  return small.test(path) ? "thumbnail" : "file";
};
