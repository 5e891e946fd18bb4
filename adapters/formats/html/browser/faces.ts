import { element } from "./elements.ts";

/** The thumbnails whose files a browser can show. */
export const faces = "a[data-picture], a[data-video]";

export const isSpoiler = (face: HTMLElement): boolean =>
  face.hasAttribute("data-spoiler");

/** The file that a thumbnail stands for. A video starts at once. */
export const fullFile = (
  face: HTMLElement,
  loading: "eager" | "lazy" = "eager",
): HTMLImageElement | HTMLVideoElement => {
  const { picture = "", video } = face.dataset;
  if (video === undefined) {
    const alt = face.querySelector("img")?.alt ?? "";
    return element("img", { className: "full", loading, src: picture, alt });
  }
  const player = element("video", {
    className: "full",
    src: video,
    controls: true,
    playsInline: true,
  });
  // With the autoplay attribute, every copy of the post would play too.
  player.play().catch(() => {});
  return player;
};
