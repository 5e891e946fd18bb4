import { DomHandler, DomUtils } from "htmlparser2";
import type { Flag } from "../../../core/index.ts";
import { flagOf } from "../../kit/imageboard/flag.ts";
import { ShallowParser } from "../../kit/imageboard/shallow-parser.ts";
import { banNotice } from "../../kit/imageboard/wire.ts";

export interface PageFile {
  readonly href: string;
  /** The uploader's name for it, with the extension in its own case. */
  readonly name?: string;
  readonly thumbnail?: string;
  readonly spoiler: boolean;
}

export interface PagePost {
  readonly files: ReadonlyArray<PageFile>;
  /** It shows the stub of a file that moderators removed. */
  readonly lostFile?: boolean;
  readonly flag?: Flag;
  readonly banMessage?: string;
}

/** What a thread's page shows and its JSON does not. */
export interface ThreadPage {
  readonly title?: string;
  readonly description?: string;
  /** By number. A post to which the page adds nothing may be left out. */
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

const postStart = /(?=<div\s(?:[^<>]{0,200}\s)?id="(?:thread|op|reply)_\d)/;
const telling = /fileinfo|post-image|flag|public_ban/;

/** Most posts are text alone, which the JSON has, and parsing them is most of the work. */
const withoutPlainPosts = (html: string): string =>
  html
    .split(postStart)
    .filter((part, at) => at === 0 || telling.test(part))
    .join("");

class PageHandler extends DomHandler {
  readonly isFull = () => this.tagStack.length > maxPageDepth;
}

type Draft<A> = { -readonly [Key in keyof A]: A[Key] };

type Element = ReturnType<typeof DomUtils.findAll>[number];

const hasClass = ({ attribs }: Element, name: string): boolean =>
  attribs.class?.includes(name) === true &&
  attribs.class.split(/\s+/).includes(name);

const isA = (element: Element, tag: string, name: string): boolean =>
  element.name === tag && hasClass(element, name);

const inFileInfo = ({ parent }: Element): boolean =>
  parent !== null &&
  DomUtils.isTag(parent) &&
  (isA(parent, "p", "fileinfo") || inFileInfo(parent));

/** Goes by the order of the elements: an admin's raw HTML can break their nesting. */
const postsOf = (elements: ReadonlyArray<Element>): Map<string, PagePost> => {
  const posts = new Map<string, Draft<PagePost> & { files: PageFile[] }>();
  let post: ReturnType<typeof posts.get>;
  let file: Draft<PageFile> | undefined;
  for (const element of elements) {
    const { id, href, src = "" } = element.attribs;
    // An opening post's files stand before it, just inside its thread.
    const number =
      element.name === "div" &&
      /^(?:thread|op|reply)_(\d+)$/.exec(id ?? "")?.[1];
    if (number) {
      post = posts.get(number) ?? { files: [] };
      posts.set(number, post);
    }
    if (post === undefined) continue;
    if (isA(element, "img", "flag")) {
      post.flag = flagOf(element.attribs);
    } else if (isA(element, "span", "public_ban")) {
      post.banMessage = banNotice(DomUtils.textContent(element));
    } else if (isA(element, "p", "fileinfo")) {
      file = { href: "", spoiler: false };
      post.files.push(file);
    } else if (file && element.name === "a") {
      if (href === undefined || !inFileInfo(element)) continue;
      file.href ||= href;
      file.name ??= element.attribs.download;
    } else if (file && hasClass(element, "unimportant")) {
      file.spoiler ||=
        inFileInfo(element) &&
        /^\s*\(\s*Spoiler Image\s*,/.test(DomUtils.textContent(element));
    } else if (isA(element, "img", "post-image")) {
      if (hasClass(element, "deleted")) post.lostFile = true;
      else if (file) {
        file.spoiler ||= /spoiler[^/]{0,50}$/i.test(src);
        const isIcon = file.spoiler || /(?:^|\/)static\//.test(src);
        file.thumbnail = isIcon ? undefined : src;
      }
      file = undefined;
    }
  }
  return posts;
};

const titlesIn = (header: Element | undefined) => {
  const parts = header?.children.filter(DomUtils.isTag) ?? [];
  const heading = /^\/[^/]+\/ - (.+)$/s.exec(
    DomUtils.textContent(parts.filter(({ name }) => name === "h1")),
  );
  const subtitle = parts
    .filter((part) => hasClass(part, "subtitle"))
    .flatMap(({ children }) => children)
    .filter((node) => !DomUtils.isTag(node) || !/^[pa]$/.test(node.name));
  return {
    title: heading?.[1]?.trim(),
    description:
      (heading && DomUtils.textContent(subtitle).trim()) || undefined,
  };
};

/** A thread's title can be anything, so only this tells its page from a bot check. */
export const showsPosts = (html: string): boolean => postStart.test(html);

/** Reads a thread's page. Any other page adds nothing. */
export const readPage = (html: string): ThreadPage => {
  const handler = new PageHandler();
  const parser = new ShallowParser(handler, handler.isFull);
  parser.end(withoutPlainPosts(leadingPart(html)));
  const elements = DomUtils.findAll(() => true, handler.root.children);
  return {
    ...titlesIn(elements.find(({ name }) => name === "header")),
    posts: postsOf(elements),
  };
};
