import { type Cheerio, load } from "cheerio/slim";
import { DomHandler } from "htmlparser2";
import type { Flag } from "../../core/model/post.ts";
import { ShallowParser } from "../imageboard/shallow-parser.ts";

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

class PageHandler extends DomHandler {
  readonly isFull = () => this.tagStack.length > maxPageDepth;
}

type Node = PageHandler["root"]["children"][number];

const fileOf = (file: Cheerio<Node>): PageFile[] => {
  const href = file.find(".fileinfo a[href]").attr("href");
  if (href === undefined) return [];
  const image = file.find(".post-image").attr("src");
  const spoiler =
    /spoiler[^/]*$/i.test(image ?? "") ||
    /^\(\s*Spoiler Image\s*,/.test(file.find(".unimportant").text());
  const isIcon = spoiler || /(?:^|\/)static\//.test(image ?? "");
  const name = file.find("a[download]").attr("download");
  return [{ href, name, spoiler, thumbnail: isIcon ? undefined : image }];
};

/** A flag is a picture of its own, or a class over a blank picture. */
const flagOf = (image: Cheerio<Node>): Flag | undefined => {
  const { src = "", class: classes = "", title, alt } = image.attr() ?? {};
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

/** Reads a thread's page. Any other page adds nothing. */
export const readPage = (html: string): ThreadPage => {
  const handler = new PageHandler();
  new ShallowParser(handler, handler.isFull).end(html);
  const $ = load(handler.root);
  const posts = new Map<string, PagePost>();
  // Most posts have nothing to add, so the search starts from what does.
  const add = (from: Cheerio<Node>, more: (held: PagePost) => PagePost) => {
    // An opening post's files stand before it, in its thread's element.
    const owner = from.closest(".post[id], [id^=thread_]").attr("id");
    const id = /^(?:op|reply|thread)_(\d+)$/.exec(owner ?? "")?.[1];
    if (id) posts.set(id, more(posts.get(id) ?? { files: [] }));
  };
  for (const element of $("div.file, img.flag, span.public_ban")) {
    const found = $(element);
    add(found, (held) => {
      if (element.name === "img") return { ...held, flag: flagOf(found) };
      if (element.name === "div")
        return { ...held, files: [...held.files, ...fileOf(found)] };
      const notice = found.text().trim();
      return { ...held, banMessage: notice.replace(/^\((.*)\)$/s, "$1") };
    });
  }
  const heading = /^\/[^/]+\/ - (.+)$/s.exec($("header h1").first().text());
  const subtitle = $("header .subtitle").first().contents();
  const description = subtitle.not("p, a").text().trim();
  return {
    title: heading?.[1]?.trim(),
    description: (heading && description) || undefined,
    posts,
  };
};
