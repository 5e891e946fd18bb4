import type { Source } from "../imageboard/source.ts";
import { type Dated, stampOf } from "./clock.ts";
import type { Description } from "./description.ts";
import { parseDocument } from "./document.ts";
import { storedName } from "./files.ts";
import { folderOf, isExcerpt, pathBelow, threadAt, unpaged } from "./links.ts";
import { scanPage } from "./scan.ts";
import type { ShownPage, ShownPost, ShownThread } from "./shown.ts";

export interface PageThread extends ShownThread {
  readonly id: string;
  /** Below the board, if the page links to the whole thread. */
  readonly path?: string;
}

/** A page of a board, with its links taken from the board's folder. */
export interface Page extends Omit<ShownPage, "threads" | "rows"> {
  readonly description: Description;
  readonly source: Source;
  /** Below the board. */
  readonly path: string;
  readonly links: ReadonlyArray<string>;
  readonly threads: ReadonlyArray<PageThread>;
  readonly rows: ReadonlyArray<
    Pick<PageThread, "id" | "path"> & { text: string }
  >;
}

export const folderUrl = ({ addresses, board }: Source): URL =>
  new URL(folderOf(board), addresses?.[0] ?? "http://site/");

/** wget escapes the `?` of a link that it converts, or on Windows makes it `@`. */
const withoutFragment = (href: string): string =>
  (href.split("#", 1)[0] ?? "").replace(/(?<=\.php)(?:%3F|@)/i, "?");

/** Reads a page by the first description that fits it. It throws on a bad selector. */
export const readPage = (
  html: string,
  descriptions: ReadonlyArray<Description>,
  source: Source,
  path: string,
): Page | undefined => {
  const document = parseDocument(
    descriptions.reduce((text, { shorten }) => shorten?.(text) ?? text, html),
  );
  const description = descriptions.find(({ layout }) =>
    layout.signature?.every((selector) => document.select(selector).length > 0),
  );
  if (description === undefined) return undefined;
  const shown = scanPage(document, description.layout);
  const folder = folderUrl(source);
  const base = folder.href + path;
  const below = (hrefs: ReadonlyArray<string>) =>
    [...new Set(hrefs.map((href) => withoutFragment(href)))].flatMap((href) =>
      href ? (pathBelow(URL.parse(href, base), folder) ?? []) : [],
    );
  const links = below(shown.hrefs);
  const paths = new Map<string, string>();
  for (const link of links) {
    const id = threadAt(link);
    if (id && !isExcerpt(link) && !paths.has(id)) paths.set(id, unpaged(link));
  }
  const idOf = ({ posts }: ShownThread) =>
    description.numbersPerThread
      ? (posts.find(({ thread }) => thread)?.thread ?? threadAt(path))
      : posts[0]?.number;
  const threads = shown.threads.flatMap((thread) => {
    const id = idOf(thread);
    return id ? { ...thread, id, path: paths.get(id) } : [];
  });
  return {
    ...shown,
    description,
    source,
    path,
    links,
    pager: below(shown.pager),
    threads,
    unread: shown.unread + shown.threads.length - threads.length,
    rows: shown.rows.flatMap(({ href, text }) => {
      const id = threadAt(below([href])[0] ?? "");
      return id ? { id, path: paths.get(id), text } : [];
    }),
  };
};

/** What a post tells of its time. */
export const datedOf = (post: ShownPost): Dated => ({
  date: post.date,
  stamps: [
    ...post.files.map(({ href }) => storedName(href)),
    ...(post.thread && post.number === "1" ? [post.thread] : []),
  ].flatMap(stampOf),
});

export const datesOn = ({ threads }: Page): Dated[] =>
  threads.flatMap(({ posts }) => posts.map(datedOf));

/** A thread's page as one thread: a rule between its replies parts nothing. */
export const threadOn = (page: Page): PageThread | undefined => {
  const [first, ...more] = page.threads;
  const isIndex =
    !threadAt(page.path) ||
    more.some(({ id, path }) => path && id !== first?.id);
  if (first === undefined || isIndex) return first;
  return { ...first, posts: page.threads.flatMap(({ posts }) => posts) };
};
