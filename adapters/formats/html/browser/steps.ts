import { onKey } from "./events.ts";

const follow = (rel: string) => () => {
  const step = document.querySelector<HTMLElement>(`.steps a[rel=${rel}]`);
  step?.click();
  return step !== null;
};

onKey("ArrowLeft", follow("prev"));
onKey("ArrowRight", follow("next"));
