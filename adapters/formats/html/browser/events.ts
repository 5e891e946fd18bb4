/** Runs `work` once the page is there. An inlined script runs before it is. */
export const onReady = (work: () => void): void => {
  if (document.readyState === "loading")
    addEventListener("DOMContentLoaded", work);
  else work();
};

/** The element that fits `selector` and holds the target of an event. */
export const targetOf = (event: Event, selector: string): HTMLElement | null =>
  event.target instanceof Element
    ? event.target.closest<HTMLElement>(selector)
    : null;

/**
 * Takes over plain clicks on what fits `selector`, now or later. A click with
 * a key held is left to the browser, as is one for which `work` returns false.
 */
export const onClick = (
  selector: string,
  work: (element: HTMLElement, event: MouseEvent) => unknown,
): void =>
  addEventListener("click", (event) => {
    const element = targetOf(event, selector);
    const chord =
      event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!element || chord || event.defaultPrevented) return;
    if (work(element, event) !== false) event.preventDefault();
  });

/** Takes over a key, except in a field, a player or a dialog, or if `work` returns false. */
export const onKey = (key: string, work: () => unknown): void =>
  addEventListener("keydown", (event) => {
    const busy = targetOf(
      event,
      "input, textarea, select, video, audio, dialog",
    );
    const chord = event.ctrlKey || event.metaKey || event.altKey;
    if (event.key !== key || busy || chord || event.defaultPrevented) return;
    if (work() !== false) event.preventDefault();
  });
