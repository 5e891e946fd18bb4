import { DomUtils } from "htmlparser2";
import { flagOf } from "../imageboard/flag.ts";
import { banNotice } from "../imageboard/wire.ts";
import {
  datesIn,
  datesOf,
  machineDate,
  plainDigits,
  type ShownDate,
} from "./dates.ts";
import type { Layout, Part } from "./description.ts";
import type { Document, Element, Node } from "./document.ts";
import { fileLinked } from "./files.ts";
import {
  endOf,
  findParts,
  numberIn,
  ownText,
  startOf,
  takeText,
} from "./parts.ts";
import {
  type ShownFile,
  type ShownPage,
  type ShownPost,
  type TextPart,
  textParts,
} from "./shown.ts";

// Goes by the order of a page's elements and not by their nesting: an opening
// post often has no element of its own, and old templates leave tags open.
// A post is what lies between the text of the one before it and its own.

/** What the text at some place belongs to. */
type Context = TextPart | "loose" | "fileInfo" | "fileLink" | "nothing";

interface Draft {
  readonly post: ShownPost;
  /** Where its first part begins. */
  start?: number;
  /** The text of no part, before its number and after it. */
  early: string;
  late: string;
  readonly dates: ShownDate[];
  /** The file that the text at hand describes. */
  file?: ShownFile;
}

const newDraft = (): Draft => ({
  post: { number: "", files: [] },
  early: "",
  late: "",
  dates: [],
});

const flagParts = ["sticky", "locked", "cyclic", "bumpLocked"] as const;
const beginning: ReadonlyArray<Part> = [
  "number",
  "subject",
  "name",
  "fileInfo",
];
const unseen = new Set("head script style select textarea template".split(" "));
const maxInfo = 400;

/** A name whose tag was left open has swallowed the date. */
const dateInName = (post: ShownPost): ShownDate | undefined => {
  const part = post.trip ? "trip" : "name";
  const text = plainDigits(post[part] ?? "");
  const date = datesIn(text).at(-1);
  if (date) post[part] = text.slice(0, date.at);
  return date;
};

export const scanPage = (document: Document, layout: Layout): ShownPage => {
  const { source } = document;
  const parts = findParts(document, layout);
  const page: ShownPage = {
    threads: [],
    hrefs: [],
    pager: [],
    rows: [],
    unread: 0,
    isWhole: false,
  };
  let draft = newDraft();
  let last: ShownPost | undefined;
  let opensThread = true;
  /** Where the last post's number stands, and where its text ends. */
  let [lastAt, textEnd] = [0, 0];

  const finish = (end: number): void => {
    const { post, early, late, dates, start = end } = draft;
    draft = newDraft();
    const [before, after] = [datesOf(early), dates.concat(datesOf(late))];
    if (post.number === "") {
      const isPost = post.html !== undefined && post.name !== undefined;
      page.unread += Math.max(before.length + after.length, Number(isPost));
      return;
    }
    post.date = after[0] ?? before.at(-1) ?? dateInName(post);
    post.posterId ??= /\bID: ?([^\s\])]{1,32})/.exec(late)?.[1];
    post.raw = source.slice(start, end);
    const isFirst = post === page.threads[0]?.posts[0];
    page.unread += Math.max(
      0,
      after.length + (isFirst ? 0 : before.length) - 1,
    );
  };

  const threadAtHand = () => {
    if (opensThread) {
      const flags = flagParts.flatMap((name) =>
        layout[name] ? [[name, false]] : [],
      );
      // The dates of notices above the first post are no posts.
      if (page.threads.length === 0) page.unread = 0;
      page.threads.push({
        posts: [],
        deleted: [],
        flags: Object.fromEntries(flags),
        omitted: 0,
      });
    }
    opensThread = false;
    return page.threads.at(-1);
  };

  const meetNumber = (element: Element): void => {
    const number = numberIn(element);
    if (number === undefined) return;
    if (draft.post.number !== "") finish(startOf(element));
    // Files before a reply's number are those of a post that was not understood.
    if (!opensThread && datesOf(draft.early).length > 0) draft.post.files = [];
    const link = element.children.find(DomUtils.isTag)?.attribs.href ?? "";
    draft.post.number = number;
    draft.post.thread = /,\s?(\d{9,11})\)/.exec(link)?.[1];
    draft.file = undefined;
    last = draft.post;
    lastAt = startOf(element);
    page.isWhole = false;
    threadAtHand()?.posts.push(last);
  };

  /** Whether it leads to a file. */
  const meetLink = (link: Element, own: ReadonlyArray<Part>): boolean => {
    const { href = "" } = link.attribs;
    const { post } = draft;
    if (href.startsWith("mailto:")) post.email ??= href.slice("mailto:".length);
    const known = post.files.at(-1);
    const file = fileLinked(link, own.includes("file"), known);
    if (file === undefined) {
      (own.includes("pager") ? page.pager : page.hrefs).push(href);
    } else if (file !== known) {
      post.files.push(file);
      draft.file = file;
      draft.start ??= startOf(link);
    }
    return file !== undefined;
  };

  /** Takes in one part. Gives what the text within it belongs to, if that changes. */
  const meet = (part: Part, element: Element, within: Context) => {
    const { post } = draft;
    const file = post.files.at(-1);
    const text = () => DomUtils.textContent(element).trim();
    const thread = page.threads.at(-1);
    switch (part) {
      case "subject":
      case "name":
      case "trip":
      case "capcode":
      case "posterId":
      case "fileInfo":
        return part;
      case "date": {
        const date =
          machineDate(element.attribs.datetime) ?? datesOf(text())[0];
        if (date && !page.isWhole) draft.dates.push(date);
        return "nothing";
      }
      case "flag":
        post.flag = flagOf(element.attribs);
        return "nothing";
      case "fileName":
        if (file) file.name ??= element.attribs.title ?? text();
        return "nothing";
      case "thumbnail":
        post.hidesFile ||= within !== "fileLink";
        return;
      case "spoiler":
        if (file) file.spoiler = true;
        return;
      case "lostFile":
        if (file && within === "fileLink") file.removed = true;
        else post.files.push({ href: "", info: "", removed: true });
        return "nothing";
      case "embed":
        post.embed ??= source.slice(startOf(element), endOf(element));
        return "nothing";
      case "ban":
        if (last) last.ban = banNotice(text());
        return "nothing";
      case "cut":
        if (last) last.isCut = true;
        return;
      case "omitted": {
        const count = /\d+/.exec(
          plainDigits(text()).replace(/(?<=\d)[,.](?=\d)/g, ""),
        );
        if (thread && text()) thread.omitted = Number(count?.[0]);
        return;
      }
      case "deleted":
        threadAtHand()?.deleted.push(numberIn(element) ?? "");
        return;
      case "sticky":
      case "locked":
      case "cyclic":
      case "bumpLocked":
        if (thread && post === thread.posts[0]) thread.flags[part] = true;
        return;
      case "listed": {
        const link = DomUtils.findOne(
          ({ name }) => name === "a",
          element.children,
        );
        page.rows.push({ href: link?.attribs.href ?? "", text: text() });
        return "nothing";
      }
      case "title":
        page.title ||= text().replace(/^\/[^/]+\/ - /, "");
        return "nothing";
      case "subtitle":
        page.subtitle ||= ownText(element);
        return "nothing";
      default:
        return;
    }
  };

  const meetText = (text: string, within: Context): void => {
    const { post, file } = draft;
    if (within === "nothing" || within === "fileLink" || page.isWhole) return;
    if (within !== "loose" && within !== "fileInfo") {
      post[within] = (post[within] ?? "") + text;
      return;
    }
    if (file && file.info.length < maxInfo) file.info += text.slice(0, maxInfo);
    if (within === "loose") draft[post.number ? "late" : "early"] += text;
  };

  /** Gives what its children's text belongs to; nothing if they are done with. */
  const meetElement = (element: Element, within: Context) => {
    const own = parts.of(element);
    const at = startOf(element);
    const isSkipped = own.includes("ignore") || unseen.has(element.name);
    if (isSkipped && !parts.overruns(element)) return undefined;
    let context = within;
    if (own.includes("separator") || (own.includes("end") && last)) {
      finish(at);
      opensThread = true;
      context = "loose";
    }
    if (own.includes("end")) page.isWhole ||= last !== undefined;
    if (own.includes("number")) meetNumber(element);
    if (own.some((part) => beginning.includes(part))) draft.start ??= at;
    if (
      own.includes("text") &&
      (draft.post.number || !parts.overruns(element))
    ) {
      textEnd = takeText(draft.post, element, parts, source);
      finish(textEnd);
      return parts.overruns(element) ? "loose" : undefined;
    }
    if (element.name === "a" && meetLink(element, own)) context = "fileLink";
    if (element.name === "form") page.hrefs.push(element.attribs.action ?? "");
    const file = draft.post.files.at(-1);
    if (element.name === "img" && file && within === "fileLink")
      file.thumbnail = element.attribs.src;
    for (const part of own) context = meet(part, element, within) ?? context;
    return context;
  };

  const walk = (nodes: ReadonlyArray<Node>, within: Context): void => {
    const owner = draft;
    for (const node of nodes) {
      // A tag that one post left open means nothing in the next.
      const context = draft === owner ? within : "loose";
      const isTaken = startOf(node) < textEnd;
      if (DomUtils.isTag(node)) {
        const inner = isTaken ? context : meetElement(node, context);
        if (inner) walk(node.children, inner);
      } else if (DomUtils.isText(node) && !isTaken) {
        meetText(node.data, context);
      }
    }
  };

  walk(document.nodes, "loose");
  finish(source.length);
  page.isWhole ||=
    !document.isCut && /<\/(?:body|html)>/i.test(source.slice(lastAt));
  // What was being written when the page was cut off may be half a post.
  if (!page.isWhole) page.threads.at(-1)?.posts.pop();
  for (const post of page.threads.flatMap(({ posts }) => posts)) {
    for (const part of textParts) post[part] = post[part]?.trim() || undefined;
  }
  return {
    ...page,
    threads: page.threads.filter(({ posts }) => posts.length > 0),
  };
};
