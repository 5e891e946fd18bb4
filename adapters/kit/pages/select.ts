import { load } from "cheerio/slim";
import type { DomUtils } from "htmlparser2";
import { excerpt, failure } from "../../../core/index.ts";

export type Element = ReturnType<typeof DomUtils.findAll>[number];

// A layout has some thirty selectors. To try each on every element would be most
// of the work, so each is tried only on those with its class, id or tag.

interface Plan {
  /** `.class`, `#id` or `tag`: every match has one. Left out if that cannot be told. */
  readonly keys?: ReadonlyArray<string>;
  /** Whatever has one of them is a match. */
  readonly isExact: boolean;
}

const keyOf = (alternative: string): string | undefined => {
  const last =
    alternative
      .trim()
      .split(/[\s>+~]/)
      .at(-1) ?? "";
  return (
    /[.#][\w-]+/.exec(last)?.[0] ?? /^\w[\w-]*/.exec(last)?.[0].toLowerCase()
  );
};

const planOf = (selector: string): Plan => {
  const outline = selector
    .replace(/\[(?:"[^"]*"|[^"\]])*\]/g, "%")
    .replace(/\([^()]*\)/g, "");
  const alternatives = outline.split(",");
  const keys = alternatives.flatMap((one) => keyOf(one) ?? []);
  const isPlain =
    /^[\w\s.#>+~,:%-]+$/.test(outline) && keys.length === alternatives.length;
  return isPlain
    ? { keys, isExact: selector === keys.join(", ") }
    : { isExact: false };
};

const plans = new Map<string, Plan>();
const $ = load("");

/** Gives the elements that a selector matches, in no order and perhaps twice. */
export const selectorOver = (elements: ReadonlyArray<Element>) => {
  const byKey = new Map<string, Element[]>();
  const classKeys = new Map<string, string[]>();
  const file = (key: string, element: Element) => {
    if (!byKey.get(key)?.push(element)) byKey.set(key, [element]);
  };
  for (const element of elements) {
    const { id, class: classes } = element.attribs;
    file(element.name, element);
    if (id) file(`#${id}`, element);
    if (!classes) continue;
    const keys =
      classKeys.get(classes) ?? classes.split(/\s+/).map((name) => `.${name}`);
    classKeys.set(classes, keys);
    for (const key of keys) file(key, element);
  }
  return (selector: string): ReadonlyArray<Element> => {
    const plan = plans.get(selector) ?? planOf(selector);
    plans.set(selector, plan);
    const candidates = plan.keys
      ? ([] as Element[]).concat(
          ...plan.keys.map((key) => byKey.get(key) ?? []),
        )
      : [...elements];
    if (plan.isExact || candidates.length === 0) return candidates;
    try {
      return $(candidates).filter(selector).toArray();
    } catch {
      throw failure(
        "config",
        `"${excerpt(selector)}" is no CSS selector. Correct the site's "pageLayout" in sites.json.`,
      );
    }
  };
};
