import { onClick, onReady } from "./events.ts";
import { showTimes } from "./times.ts";

// A static site has no server to remember a theme, so it has buttons for links.

const buttons = ".choice button";
const root = document.documentElement;

/** A browser may refuse storage. A choice then lasts as long as the page. */
const withStorage = <A>(work: (storage: Storage) => A): A | undefined => {
  try {
    return work(localStorage);
  } catch {
    return undefined;
  }
};

const show = (): void => {
  for (const button of document.querySelectorAll<HTMLButtonElement>(buttons)) {
    const isUsual = button.previousElementSibling === null;
    const chosen = root.dataset[button.name];
    const isChosen = chosen === undefined ? isUsual : chosen === button.value;
    button.setAttribute("aria-current", String(isChosen));
  }
  showTimes();
};

// Before the page is drawn, or it would flash in another theme.
if ("unserved" in root.dataset) {
  for (const name of ["theme", "layout", "times"]) {
    const value = withStorage((storage) => storage.getItem(`bump-${name}`));
    if (value) root.dataset[name] = value;
  }
}

onReady(show);
onClick(buttons, (button) => {
  const { name, value } = button as HTMLButtonElement;
  root.dataset[name] = value;
  withStorage((storage) => storage.setItem(`bump-${name}`, value));
  show();
});
