import { onClick } from "./events.ts";

export const shrink = (file: Element): void => {
  const full = file.querySelector(".full");
  if (!full) return;
  full.remove();
  file.classList.remove("open");
};

const expand = (face: HTMLElement): void => {
  const { picture = "", video } = face.dataset;
  const className = "full";
  if (video) {
    const playing = { className, src: video, controls: true, autoplay: true };
    face.after(Object.assign(document.createElement("video"), playing));
  } else {
    const alt = face.querySelector("img")?.alt ?? "";
    face.append(Object.assign(new Image(), { className, src: picture, alt }));
  }
  face.parentElement?.classList.add("open");
};

onClick("a[data-picture], a[data-video]", (face) => {
  const file = face.parentElement;
  if (!file?.classList.contains("open")) return expand(face);
  shrink(file);
  file.scrollIntoView({ block: "nearest" });
});
