import { firstInView, focusOn, originals } from "./elements.ts";
import { onKey } from "./events.ts";

const step = (by: number): void => {
  const all = originals(".post, .cards a");
  const at = all.findIndex((one) => one.contains(document.activeElement));
  focusOn(at < 0 ? firstInView(all) : all[at + by]);
};

onKey("/", () =>
  document.querySelector<HTMLElement>("input[type=search]")?.focus(),
);
onKey("j", () => step(1));
onKey("k", () => step(-1));
