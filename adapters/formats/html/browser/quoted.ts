import { shrink } from "./expand.ts";
import { faces } from "./faces.ts";

/** The quotes whose posts are on this page, or can be fetched. No page in a folder can fetch. */
export const quotes =
  location.protocol === "file:"
    ? 'a.quote[href^="#"]'
    : 'a.quote:is([href^="#"], [data-preview])';

const fetched = new Map<string, Promise<Document | null>>();

const fetchPage = async (address: string): Promise<Document | null> => {
  try {
    const text = await (await fetch(address)).text();
    const page = new DOMParser().parseFromString(text, "text/html");
    for (const near of page.querySelectorAll<HTMLElement>('a.quote[href^="#"]'))
      near.dataset.preview = "";
    // A static site's addresses are relative to the page that has them.
    for (const name of [
      "href",
      "src",
      "poster",
      "data-picture",
      "data-video",
    ]) {
      for (const one of page.querySelectorAll(`.post [${name}]`))
        one.setAttribute(
          name,
          URL.parse(one.getAttribute(name) ?? "", address)?.href ?? "",
        );
    }
    return page;
  } catch {
    return null;
  }
};

const quotedPost = async (quote: HTMLElement): Promise<Element | null> => {
  const href = quote.getAttribute("href") ?? "";
  if (href.startsWith("#")) return document.getElementById(href.slice(1));
  const { href: whole, hash } = new URL(
    quote.dataset.preview || href,
    location.href,
  );
  const address = whole.replace(/#.*/, "");
  const asked = fetched.get(address) ?? fetchPage(address);
  fetched.set(address, asked);
  const page = await asked;
  const post = hash
    ? page?.getElementById(hash.slice(1))
    : page?.querySelector(".post");
  if (!post) fetched.delete(address);
  return post ?? null;
};

/** A copy of the post that a quote means, with nothing in it opened. */
export const copyOfQuoted = async (
  quote: HTMLElement,
): Promise<HTMLElement | undefined> => {
  const copy = (await quotedPost(quote))?.cloneNode(true);
  if (!(copy instanceof HTMLElement)) return undefined;
  for (const inner of copy.querySelectorAll(".inlined")) inner.remove();
  for (const face of copy.querySelectorAll<HTMLElement>(faces)) shrink(face);
  for (const one of [copy, ...copy.querySelectorAll("[id], a.quote")]) {
    one.removeAttribute("id");
    one.removeAttribute("aria-expanded");
  }
  copy.classList.remove("large", "lit", "by-poster");
  return copy;
};
