import { onReady } from "./events.ts";

/** A new element. Strings among its children are text, never markup. */
export const element = <Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]>,
  ...children: ReadonlyArray<Node | string>
): HTMLElementTagNameMap[Name] => {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
};

export const button = (
  label: string,
  onclick: () => unknown,
  more: Partial<HTMLButtonElement> = {},
): HTMLButtonElement =>
  element(
    "button",
    { type: "button", className: "button", onclick, ...more },
    label,
  );

/** Adds to a thread's tools what needs the script, if `make` finds a use for it. */
export const addTool = (make: () => HTMLElement | false): void =>
  onReady(() => {
    const tools = document.querySelector(".tools");
    const tool = tools && make();
    if (tool) tools.insertBefore(tool, tools.querySelector("a"));
  });

/** The elements of the page itself, without those in copies of posts. */
export const originals = (selector: string): HTMLElement[] =>
  [...document.querySelectorAll<HTMLElement>(`main :is(${selector})`)].filter(
    (one) => !one.closest(".inlined"),
  );

/** The first that has not been scrolled past. */
export const firstInView = (all: ReadonlyArray<HTMLElement>) =>
  all.find((one) => one.getBoundingClientRect().top >= 0);

/** Moves the keyboard to an element, even one that is no control. */
export const focusOn = (target: HTMLElement | null | undefined): void => {
  if (target && target.tabIndex < 0) target.tabIndex = -1;
  target?.focus();
};
