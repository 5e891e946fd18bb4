import { onKey, targetOf } from "./events.ts";
import { copyOfQuoted, quotes } from "./quoted.ts";

let shown: HTMLElement | undefined;
let pointed: HTMLElement | undefined;

const hide = (): void => {
  shown?.remove();
  shown = pointed = undefined;
};

const placeBeside = (post: HTMLElement, quote: HTMLElement): void => {
  const from = quote.getBoundingClientRect();
  const { offsetWidth, offsetHeight } = post;
  const room = document.documentElement;
  const below = from.bottom + offsetHeight + 16 < room.clientHeight;
  const top = below ? from.bottom + 8 : from.top - offsetHeight - 8;
  const left = Math.min(from.left, room.clientWidth - offsetWidth - 8);
  post.style.top = `${Math.max(8, top)}px`;
  post.style.left = `${Math.max(8, left)}px`;
};

/** A finger cannot point without pressing, so it opens the quote inline. */
const preview = async (event: PointerEvent | FocusEvent): Promise<void> => {
  const quote = targetOf(event, quotes);
  if (quote === pointed) return;
  hide();
  if (!quote || quote.ariaExpanded === "true") return;
  if ("pointerType" in event && event.pointerType === "touch") return;
  if (event.type === "focusin" && !quote.matches(":focus-visible")) return;
  pointed = quote;
  quote.removeAttribute("title");
  const post = await copyOfQuoted(quote);
  if (!post || pointed !== quote) return;
  shown?.remove();
  shown = post;
  post.classList.add("preview");
  post.inert = true;
  document.body.append(post);
  placeBeside(post, quote);
};

addEventListener("pointerover", preview);
addEventListener("focusin", preview);
addEventListener("click", hide);
onKey("Escape", () => {
  const wasShown = shown !== undefined;
  hide();
  return wasShown;
});
