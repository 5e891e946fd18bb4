import { addTool, button, originals } from "./elements.ts";
import { onClick, onKey } from "./events.ts";
import { faces, fullFile, isSpoiler } from "./faces.ts";
import { openGallery } from "./gallery.ts";

const isOpen = (face: HTMLElement): boolean =>
  face.parentElement?.classList.contains("open") ?? false;

export const shrink = (face: HTMLElement): void => {
  const file = face.parentElement;
  for (const added of file?.querySelectorAll(".full, button") ?? [])
    added.remove();
  file?.classList.remove("open");
};

const expand = (face: HTMLElement, loading?: "lazy"): void => {
  if (isOpen(face)) return;
  const full = fullFile(face, loading);
  if (full instanceof HTMLVideoElement) face.after(full);
  else {
    // Pictures of no height would all be in view, and so all be loaded at once.
    full.height = full.width = 200;
    full.onload = () => {
      full.removeAttribute("width");
      full.removeAttribute("height");
    };
    face.append(full);
  }
  const file = face.parentElement;
  file?.classList.add("open");
  const toGallery = () => {
    file?.querySelector("video")?.pause();
    openGallery(face);
  };
  file
    ?.querySelector("figcaption")
    ?.append(button("Open in the gallery", toGallery, { className: "plain" }));
};

onClick(faces, (face) => {
  if (!isOpen(face)) return expand(face);
  shrink(face);
  face.scrollIntoView({ block: "nearest" });
});

// A spoiler or a video opens only when it is asked for by itself.
addTool(() => {
  const pictures = originals("a[data-picture]");
  if (pictures.every(isSpoiler)) return false;
  const toggle = () => {
    const opening = tool.ariaPressed !== "true";
    tool.ariaPressed = String(opening);
    for (const face of pictures) {
      if (!opening) shrink(face);
      else if (!isSpoiler(face)) expand(face, "lazy");
    }
  };
  const tool = button("Expand all", toggle, {
    ariaPressed: "false",
    title: "Key: e",
  });
  onKey("e", toggle);
  return tool;
});
