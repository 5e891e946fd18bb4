import { type CheerioAPI, load } from "cheerio/slim";
import { DomHandler } from "htmlparser2";
import type { Flag } from "../../core/model/post.ts";
import { ShallowParser } from "../imageboard/shallow-parser.ts";
import { banNotice } from "../imageboard/wire.ts";

export interface PageFile {
  readonly href: string;
  /** The uploader's name for it, with the extension in its own case. */
  readonly name?: string;
  readonly thumbnail?: string;
  readonly spoiler: boolean;
}

export interface PagePost {
  readonly files: ReadonlyArray<PageFile>;
  readonly flag?: Flag;
  readonly banMessage?: string;
}

/** What a thread's page shows and its JSON does not. */
export interface ThreadPage {
  readonly title?: string;
  readonly description?: string;
  /** By number. */
  readonly posts: ReadonlyMap<string, PagePost>;
}

const maxPageDepth = 128;
/** Enough for 5,000 posts. Each tag costs some hundred bytes of memory. */
const maxPageTags = 250_000;

/** A post beyond the cut is still read from the JSON. */
const leadingPart = (html: string): string => {
  let at = -1;
  for (let tags = 0; tags <= maxPageTags; tags++) {
    at = html.indexOf("<", at + 1);
    if (at < 0) return html;
  }
  return html.slice(0, at);
};

class PageHandler extends DomHandler {
  readonly isFull = () => this.tagStack.length > maxPageDepth;
}

/** A flag is a picture of its own, or a class over a blank picture. */
const flagOf = (image: Readonly<Record<string, string>>): Flag | undefined => {
  const { src = "", class: classes = "", title, alt } = image;
  const sprite = /(?:^|\s)flag-(\S+)/.exec(classes)?.[1];
  const code = sprite ?? /(?:^|\/)([^/.]+)\.\w+$/.exec(src)?.[1];
  const name = title || alt || code;
  if (name === undefined) return undefined;
  return {
    code: code?.length === 2 ? code.toUpperCase() : (code ?? null),
    name,
    url: sprite || !src ? null : src,
  };
};

type Draft<A> = { -readonly [Key in keyof A]: A[Key] };

const parts = [
  "div[id]",
  "img.flag",
  "p.fileinfo",
  "p.fileinfo a[href]",
  "p.fileinfo .unimportant",
  "img.post-image",
  "span.public_ban",
].join();

/** Goes by the order of the elements: an admin's raw HTML can break their nesting. */
const postsOf = ($: CheerioAPI): Map<string, PagePost> => {
  const posts = new Map<string, Draft<PagePost> & { files: PageFile[] }>();
  let post: ReturnType<typeof posts.get>;
  let file: Draft<PageFile> | undefined;
  for (const element of $(parts)) {
    if (!("attribs" in element)) continue;
    const { id = "", class: classes = "", href, src = "" } = element.attribs;
    const is = (name: string) => classes.split(/\s+/).includes(name);
    // An opening post's files stand before it, just inside its thread.
    const number = /^(?:thread|op|reply)_(\d+)$/.exec(id)?.[1];
    if (number !== undefined) {
      post = posts.get(number) ?? { files: [] };
      posts.set(number, post);
    }
    if (post === undefined) continue;
    if (is("flag")) {
      post.flag = flagOf(element.attribs);
    } else if (is("public_ban")) {
      post.banMessage = banNotice($(element).text());
    } else if (is("fileinfo")) {
      file = { href: "", spoiler: false };
      post.files.push(file);
    } else if (file && href !== undefined) {
      file.href ||= href;
      file.name ??= element.attribs.download;
    } else if (file && is("unimportant")) {
      file.spoiler ||= /^\s*\(\s*Spoiler Image\s*,/.test($(element).text());
    } else if (file && is("post-image")) {
      if (!is("deleted")) {
        file.spoiler ||= /spoiler[^/]{0,50}$/i.test(src);
        const isIcon = file.spoiler || /(?:^|\/)static\//.test(src);
        file.thumbnail = isIcon ? undefined : src;
      }
      file = undefined;
    }
  }
  return posts;
};

/** Reads a thread's page. Any other page adds nothing. */
export const readPage = (html: string): ThreadPage => {
  const handler = new PageHandler();
  new ShallowParser(handler, handler.isFull).end(leadingPart(html));
  // A search is quadratic in the nodes that it starts from, so it gets just one.
  const $ = load("<main></main>");
  const [top] = $("main");
  if (top) top.children = handler.root.children;
  const header = $("header").first();
  const heading = /^\/[^/]+\/ - (.+)$/s.exec(header.children("h1").text());
  const subtitle = header.children(".subtitle").contents().not("p, a");
  return {
    title: heading?.[1]?.trim(),
    description: (heading && subtitle.text().trim()) || undefined,
    posts: postsOf($),
  };
};
