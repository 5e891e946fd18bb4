import {
  addTool,
  button,
  element,
  firstInView,
  originals,
} from "./elements.ts";
import { onKey } from "./events.ts";
import { faces, fullFile, isSpoiler } from "./faces.ts";
import { onSwipe } from "./swipe.ts";

/** Copies of the links to a file and to its post. */
const linksOf = (face: HTMLElement): Node[] =>
  [
    face.parentElement?.querySelector(".file-name"),
    face.closest(".post")?.querySelector("a.number"),
  ].flatMap((link) => link?.cloneNode(true) ?? []);

/** Shows the page's pictures and videos one by one, from that of `first`. */
export const openGallery = (first: HTMLElement): void => {
  const own = originals(faces);
  const all = own.includes(first) ? own : [first, ...own];
  let at = all.indexOf(first);
  const stage = element("div", { className: "stage" });
  const about = element("div", { className: "shown", ariaLive: "polite" });

  const put = (shown: HTMLElement) => {
    // The keys must go on working when what had the focus is taken away.
    if ([stage, about].some((part) => part.contains(document.activeElement)))
      dialog.focus();
    stage.replaceChildren(shown);
  };
  const reveal = (face: HTMLElement) => {
    const full = fullFile(face);
    full.onerror = () => {
      if (full.isConnected)
        put(element("p", {}, "This browser cannot show the file."));
    };
    put(full);
  };
  const show = (position: number) => {
    at = (position + all.length) % all.length;
    const [face = first, next] = all.slice(at);
    if (isSpoiler(face) && !face.parentElement?.matches(".open"))
      put(button("Show the spoiler", () => reveal(face)));
    else reveal(face);
    const place = element("span", {}, `${at + 1} of ${all.length}`);
    about.replaceChildren(place, ...linksOf(face));
    // The next picture is fetched while this one is looked at.
    if (next?.dataset.picture && !isSpoiler(next)) fullFile(next);
  };

  const controls = element(
    "div",
    { className: "controls" },
    about,
    button("← Previous", () => show(at - 1)),
    button("Next →", () => show(at + 1)),
    button("Close", () => dialog.close()),
  );
  const dialog: HTMLDialogElement = element(
    "dialog",
    { className: "gallery", ariaLabel: "Gallery", tabIndex: -1 },
    stage,
    controls,
  );
  dialog.onkeydown = (event) => {
    const to = new Map([
      ["ArrowLeft", at - 1],
      ["ArrowRight", at + 1],
      ["Home", 0],
      ["End", -1],
    ]).get(event.key);
    const seeks = event.target instanceof HTMLVideoElement;
    if (to === undefined || seeks || event.altKey || event.metaKey) return;
    event.preventDefault();
    show(to);
  };
  about.onclick = ({ target }) => {
    if (target instanceof HTMLAnchorElement) dialog.close();
  };
  dialog.onclose = () => dialog.remove();
  onSwipe(stage, (by) => show(at + by));
  document.body.append(dialog);
  dialog.showModal();
  dialog.focus();
  show(at);
};

const openHere = (): boolean => {
  const all = originals(faces);
  const first = firstInView(all) ?? all.at(-1);
  if (first) openGallery(first);
  return first !== undefined;
};

onKey("g", openHere);
addTool(
  () =>
    originals(faces).length > 0 &&
    button("Gallery", openHere, { title: "Key: g" }),
);
