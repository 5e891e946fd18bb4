import { onKey, targetOf } from "./events.ts";
import { shrink } from "./expand.ts";

const fetched = new Map<string, Promise<Element | null>>();
let shown: HTMLElement | undefined;
let pointed: HTMLElement | undefined;

const quotedPost = async (quote: HTMLElement): Promise<Element | null> => {
  const address = quote.dataset.preview;
  if (!address) {
    const href = quote.getAttribute("href") ?? "";
    return href[0] === "#" ? document.getElementById(href.slice(1)) : null;
  }
  const post =
    fetched.get(address) ??
    fetch(address)
      .then((answer) => answer.text())
      .then((text) => new DOMParser().parseFromString(text, "text/html"))
      .then((page) => page.querySelector(".post"))
      .catch(() => {
        fetched.delete(address);
        return null;
      });
  fetched.set(address, post);
  return post;
};

const hide = (): void => {
  shown?.remove();
  shown = pointed = undefined;
};

const preview = async (event: PointerEvent | FocusEvent): Promise<void> => {
  const quote = targetOf(event, "a.quote");
  if (quote === pointed) return;
  hide();
  if (!quote || ("pointerType" in event && event.pointerType === "touch"))
    return;
  if (event.type === "focusin" && !quote.matches(":focus-visible")) return;
  pointed = quote;
  quote.removeAttribute("title");
  const post = await quotedPost(quote);
  if (!post || pointed !== quote) return;
  shown?.remove();
  shown = post.cloneNode(true) as HTMLElement;
  shown.removeAttribute("id");
  shown.classList.remove("large");
  shown.classList.add("preview");
  shown.inert = true;
  for (const file of shown.querySelectorAll(".file.open")) shrink(file);
  document.body.append(shown);
  const from = quote.getBoundingClientRect();
  const { offsetWidth, offsetHeight } = shown;
  const room = document.documentElement;
  const below = from.bottom + offsetHeight + 16 < room.clientHeight;
  const top = below ? from.bottom + 8 : from.top - offsetHeight - 8;
  const left = Math.min(from.left, room.clientWidth - offsetWidth - 8);
  shown.style.top = `${Math.max(8, top)}px`;
  shown.style.left = `${Math.max(8, left)}px`;
};

addEventListener("pointerover", preview);
addEventListener("focusin", preview);
addEventListener("click", hide);
onKey("Escape", hide);
