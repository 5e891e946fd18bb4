import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { pastedUrls } from "./addresses.ts";

export interface UrlList {
  readonly addresses: ReadonlyArray<string>;
  /** The titles and column names above the first address. */
  readonly headings: ReadonlyArray<string>;
}

// A comma parts a spreadsheet's cells, but within a query it parts tags.
const cell =
  /"((?:[^"]|"")*)"|([^\t,;|"?]*\?(?:[^\t,;|"]|[,;|](?![\s,;|"]|$|https?:))*|[^\t,;|"]+)/g;

const cellsOf = (line: string): string[] =>
  [...line.replace(/(?:^|\s)#(?!\d).*/s, "").matchAll(cell)]
    .map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare ?? "")
    .map((text) => text.trim().replace(/^(?:[-*•]|\d+[.)])\s+|^'|'$/g, ""))
    .filter(Boolean);

const hasScheme = (text: string): boolean => /^<?https?:\/\/\S/i.test(text);

/** Reads one address or name a line, as editors and spreadsheets save them. Throws at a bad line. */
export const parseUrlList = (
  path: string,
  text: string,
  siteNames: ReadonlyArray<string>,
): UrlList => {
  const isName = (one: string) =>
    siteNames.includes(one.split("/")[0] ?? "") ||
    (/^(?:[^\s/@]+\.\p{L}{2,}|localhost|\d+(?:\.\d+){3}|\[.+\])(?::\d+)?(?:\/|$)/u.test(
      one,
    ) &&
      pastedUrls(one).length > 0);
  const addresses = new Set<string>();
  const headings: string[] = [];
  for (const [at, line] of text.split(/\r\n|[\r\n]/).entries()) {
    const cells = cellsOf(line);
    // Beside a whole address, a cell that looks like a host is only a note.
    const found = cells.some(hasScheme)
      ? cells.filter(hasScheme).flatMap((one) => one.split(/\s+(?=https?:)/))
      : cells.filter(isName).slice(0, 1);
    const isHeading = addresses.size === 0 && !/\/\/|\p{L}\//u.test(line);
    if (found.length > 0 && !found.some((one) => /^[^?]*\s/.test(one))) {
      for (const one of found) addresses.add(one);
    } else if (cells.length > 0 && isHeading) headings.push(line);
    else if (cells.length > 0) {
      throw failure(
        "config",
        `${path}:${at + 1}: "${excerpt(line, 80)}" is no address. Give one a line, with # before any note. Nothing was done.`,
      );
    }
  }
  if (addresses.size > 0) return { addresses: [...addresses], headings };
  throw failure(
    "config",
    `${path} holds no address. Give a list with one a line.`,
  );
};
