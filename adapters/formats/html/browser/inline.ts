import { button, element } from "./elements.ts";
import { onClick, onKey } from "./events.ts";
import { copyOfQuoted, quotes } from "./quoted.ts";

/** The box of each quote that is open, or whose post is on its way. */
const boxes = new WeakMap<Element, HTMLElement>();

/** A page's own address may have a query, such as a theme, that links to it lack. */
const placeOf = (link: HTMLAnchorElement): string => link.pathname + link.hash;

/** The post that a quote means, if the quote already stands within it. */
const enclosing = (
  quote: HTMLAnchorElement,
  from: Element = quote,
): Element | undefined => {
  const post = from.parentElement?.closest(".post");
  if (!post) return undefined;
  const number = post.querySelector<HTMLAnchorElement>("a.number");
  return number && placeOf(number) === placeOf(quote)
    ? post
    : enclosing(quote, post);
};

const pointOut = (post: Element): void => {
  post.classList.add("lit");
  post.querySelector("header")?.scrollIntoView({ block: "nearest" });
  setTimeout(() => post.classList.remove("lit"), 1200);
};

/** The end of a quote's line, outside any spoiler or greentext that it is in. */
const endOfLine = (quote: Element): ChildNode => {
  const within = quote.closest(".backlinks, .body");
  if (!within?.matches(".body")) return within ?? quote;
  let node: ChildNode = quote;
  while (node.parentElement && node.parentElement !== within)
    node = node.parentElement;
  while (node.nodeName !== "BR" && node.nextSibling) node = node.nextSibling;
  return node;
};

const close = (quote: HTMLElement): void => {
  boxes.get(quote)?.remove();
  boxes.delete(quote);
  quote.ariaExpanded = "false";
};

const open = async (quote: HTMLAnchorElement): Promise<void> => {
  const box = element("div", { className: "inlined" });
  boxes.set(quote, box);
  quote.ariaExpanded = "true";
  const post = await copyOfQuoted(quote);
  if (boxes.get(quote) !== box) return;
  if (!post) {
    close(quote);
    return location.assign(quote.href);
  }
  const leave = () => {
    // While it is open, the focus brings up no preview.
    quote.focus();
    close(quote);
  };
  const ways = element(
    "div",
    { className: "way-out" },
    element("a", { href: quote.href }, "Go to this post"),
    button("Close", leave, { className: "plain" }),
  );
  box.append(ways, post);
  endOfLine(quote).after(box);
  ways.scrollIntoView({ block: "nearest" });
};

onClick(quotes, (quote) => {
  if (!(quote instanceof HTMLAnchorElement)) return false;
  const around = enclosing(quote);
  if (around) pointOut(around);
  else if (boxes.has(quote)) close(quote);
  else open(quote);
});

onKey("Escape", () => {
  const focused = document.activeElement;
  const box = focused && (boxes.get(focused) ?? focused.closest(".inlined"));
  box?.querySelector("button")?.click();
  return Boolean(box);
});
