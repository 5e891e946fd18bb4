import { onKey } from "./events.ts";

const step = (by: number): void => {
  const all = [
    ...document.querySelectorAll<HTMLElement>("main .post, .cards a"),
  ];
  const at = all.findIndex((one) => one.contains(document.activeElement));
  const next =
    at < 0
      ? all.find((one) => one.getBoundingClientRect().top >= 0)
      : all[at + by];
  if (next?.matches(".post")) next.tabIndex = -1;
  next?.focus();
};

onKey("/", () =>
  document.querySelector<HTMLElement>("input[type=search]")?.focus(),
);
onKey("j", () => step(1));
onKey("k", () => step(-1));
