import { shrink } from "./expand.ts";
import { faces } from "./faces.ts";

/** The quotes whose posts are on this page, or can be fetched. */
export const quotes = 'a.quote:is([href^="#"], [data-preview])';

const fetched = new Map<string, Promise<Element | null>>();

const fetchPost = async (address: string): Promise<Element | null> => {
  try {
    const text = await (await fetch(address)).text();
    const page = new DOMParser().parseFromString(text, "text/html");
    return page.querySelector(".post");
  } catch {
    return null;
  }
};

const quotedPost = async (quote: HTMLElement): Promise<Element | null> => {
  const href = quote.getAttribute("href") ?? "";
  const address = quote.dataset.preview;
  if (href.startsWith("#") || !address)
    return document.getElementById(href.slice(1));
  const asked = fetched.get(address) ?? fetchPost(address);
  fetched.set(address, asked);
  const post = await asked;
  if (!post) fetched.delete(address);
  return post;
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
