const leastDistance = 50;
/** The height of a player's controls, where a drag seeks. */
const controls = 72;

/** Calls `work` with 1 for a swipe to the left, and -1 for one to the right. */
export const onSwipe = (
  area: HTMLElement,
  work: (by: number) => void,
): void => {
  let start: Touch | undefined;
  const begin = ({ touches, target }: TouchEvent) => {
    const [touch] = touches;
    const seeks =
      target instanceof HTMLVideoElement &&
      target.getBoundingClientRect().bottom - (touch?.clientY ?? 0) < controls;
    // On a page that is zoomed in, a drag moves the picture.
    const pans = touches.length > 1 || (visualViewport?.scale ?? 1) > 1.05;
    start = seeks || pans ? undefined : touch;
  };
  area.addEventListener("touchstart", begin, { passive: true });
  area.addEventListener("touchend", ({ changedTouches: [end] }) => {
    if (!start || !end) return;
    const across = start.clientX - end.clientX;
    const down = Math.abs(start.clientY - end.clientY);
    start = undefined;
    if (Math.abs(across) > Math.max(leastDistance, down))
      work(Math.sign(across));
  });
};
