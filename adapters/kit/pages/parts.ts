import { DomUtils } from "htmlparser2";
import { banNotice } from "../imageboard/wire.ts";
import { plainDigits } from "./dates.ts";
import type { Layout, Part } from "./description.ts";
import type { Document, Element, Node } from "./document.ts";
import type { ShownPost } from "./shown.ts";

/** Which parts of a layout each element of a page is. */
export interface Parts {
  readonly of: (element: Element) => ReadonlyArray<Part>;
  /** Whether another post, or the end of all, lies within it. */
  readonly overruns: (element: Element) => boolean;
}

const none: ReadonlyArray<Part> = [];

export const findParts = (document: Document, layout: Layout): Parts => {
  const { signature, index, thread, missing, ...selectors } = layout;
  const parts = new Map<Element, Part[]>();
  const holders = new Set<Node>(document.leftOpen);
  for (const [name, selector] of Object.entries(selectors)) {
    const part = name as Part;
    for (const element of selector ? document.select(selector) : []) {
      const own = parts.get(element) ?? [];
      if (own.includes(part)) continue;
      own.push(part);
      parts.set(element, own);
      if (part !== "number" && part !== "end") continue;
      for (let up = element.parent; up && !holders.has(up); up = up.parent)
        holders.add(up);
    }
  }
  return {
    of: (element) => parts.get(element) ?? none,
    overruns: (element) => holders.has(element),
  };
};

const numberAttributes = ["data-post-id", "value", "name", "id"];

export const numberIn = (element: Element): string | undefined => {
  for (const name of numberAttributes) {
    const value = element.attribs[name] ?? "";
    const digits = /(?:^|[-_a-z])(\d{1,20})$/i.exec(value)?.[1];
    if (digits) return digits;
  }
  return /\d{1,20}/.exec(plainDigits(DomUtils.textContent(element)))?.[0];
};

export const startOf = (node: Node | undefined): number =>
  node?.startIndex ?? 0;
export const endOf = (node: Node | undefined): number =>
  (node?.endIndex ?? -1) + 1;

const following: ReadonlyArray<Part> = [
  "number",
  "separator",
  "omitted",
  "end",
];
const notes: ReadonlyArray<Part> = ["cut", "omitted", "ban", "ignore"];

/**
 * Gives a post its text, without the engine's notes in it, and says where that
 * ends. A text that was left open ends where the next post begins.
 */
export const takeText = (
  post: ShownPost,
  element: Element,
  parts: Parts,
  source: string,
): number => {
  const overruns = parts.overruns(element);
  let from = startOf(element.children[0]);
  let end = endOf(element.children.at(-1));
  let html = "";
  const endsText = (node: Node): boolean => {
    if (!DomUtils.isTag(node)) return false;
    const own = parts.of(node);
    const isNext =
      /^(?:table|hr)$/.test(node.name) ||
      own.some((part) => following.includes(part));
    if (overruns && isNext) {
      end = startOf(node);
      return true;
    }
    if (!own.some((part) => notes.includes(part)) || parts.overruns(node))
      return node.children.some(endsText);
    html += source.slice(from, startOf(node));
    from = endOf(node);
    if (own.includes("ban")) post.ban = banNotice(DomUtils.textContent(node));
    else if (!own.includes("ignore")) post.isCut = true;
    return false;
  };
  element.children.some(endsText);
  post.html = html + source.slice(from, end);
  return overruns ? end : endOf(element);
};

export const ownText = (element: Element): string =>
  DomUtils.textContent(element.children.filter(DomUtils.isText)).trim();
