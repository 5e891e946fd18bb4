import { element } from "./elements.ts";
import { onClick, onReady, targetOf } from "./events.ts";

const boxes = ".noted svg a";

let bubble: HTMLElement | undefined;

const hide = (): void => {
  bubble?.remove();
  bubble = undefined;
};

/** Shows a note's words below its box, within the window. */
const show = (box: Element): void => {
  hide();
  const picture = box.closest(".noted");
  if (!picture) return;
  // A screen reader has the same words as the box's name.
  const look = { className: "note", dir: "auto", ariaHidden: "true" };
  bubble = element("p", look, box.ariaLabel ?? "");
  picture.append(bubble);
  const [own, frame] = [
    box.getBoundingClientRect(),
    picture.getBoundingClientRect(),
  ];
  const room = document.documentElement.clientWidth - bubble.offsetWidth - 12;
  const below = own.bottom + bubble.offsetHeight + 4 <= innerHeight;
  const top = below
    ? own.bottom + 4
    : Math.max(own.top - bubble.offsetHeight - 4, 0);
  bubble.style.left = `${Math.max(Math.min(own.left, room), 12) - frame.left}px`;
  bubble.style.top = `${top - frame.top}px`;
};

const follow = (event: Event): void => {
  const box = targetOf(event, boxes);
  if (box) show(box);
  else if (!targetOf(event, ".note")) hide();
};

onReady(() => {
  // The browser's own tip would stand beside ours.
  for (const title of document.querySelectorAll(`${boxes} title`)) {
    title.parentElement?.setAttribute("aria-label", title.textContent ?? "");
    title.remove();
  }
});
addEventListener("pointerover", follow);
addEventListener("focusin", follow);
addEventListener("keydown", ({ key }) => key === "Escape" && hide());
onClick(boxes, show);
