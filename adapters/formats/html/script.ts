/**
 * All the script that pages have: previews of quoted posts, files that open in
 * place, and a few keys. Everything that it does can be done without it.
 */
export const script = `"use strict";
(() => {
  const fetched = new Map();
  let shown;
  let pointed;

  const quotedPost = (quote) => {
    const address = quote.dataset.preview;
    if (!address) {
      const href = quote.getAttribute("href");
      return href[0] === "#" && document.getElementById(href.slice(1));
    }
    if (!fetched.has(address)) {
      const parse = (text) =>
        new DOMParser().parseFromString(text, "text/html").querySelector(".post");
      const reply = fetch(address).then((answer) => answer.text()).then(parse);
      fetched.set(address, reply.catch(() => void fetched.delete(address)));
    }
    return fetched.get(address);
  };

  const hide = () => {
    shown?.remove();
    shown = pointed = undefined;
  };

  const preview = async (event) => {
    const quote = event.target.closest?.("a.quote");
    if (quote === pointed) return;
    hide();
    if (!quote || event.pointerType === "touch") return;
    if (event.type === "focusin" && !quote.matches(":focus-visible")) return;
    pointed = quote;
    quote.removeAttribute("title");
    const post = await quotedPost(quote);
    if (!post || pointed !== quote) return;
    shown?.remove();
    shown = post.cloneNode(true);
    shown.removeAttribute("id");
    shown.classList.remove("large");
    shown.classList.add("preview");
    shown.inert = true;
    for (const file of shown.querySelectorAll(".file.open")) close(file);
    document.body.append(shown);
    const from = quote.getBoundingClientRect();
    const { offsetWidth, offsetHeight } = shown;
    const room = document.documentElement;
    const below = from.bottom + offsetHeight + 16 < room.clientHeight;
    const top = below ? from.bottom + 8 : from.top - offsetHeight - 8;
    const left = Math.min(from.left, room.clientWidth - offsetWidth - 8);
    shown.style.top = Math.max(8, top) + "px";
    shown.style.left = Math.max(8, left) + "px";
  };

  const close = (file) => {
    const full = file.querySelector(".full");
    if (!full) return;
    full.remove();
    file.classList.remove("open");
  };

  const toggle = (event) => {
    const face = event.target.closest("a[data-picture], a[data-video]");
    if (!face || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const file = face.parentElement;
    if (file.classList.contains("open")) {
      close(file);
      return file.scrollIntoView({ block: "nearest" });
    }
    const { picture, video } = face.dataset;
    const full = document.createElement(video ? "video" : "img");
    full.className = "full";
    full.src = video ?? picture;
    if (video) {
      full.controls = full.autoplay = true;
      face.after(full);
    } else {
      full.alt = face.querySelector("img")?.alt ?? "";
      face.append(full);
    }
    file.classList.add("open");
  };

  const step = (by) => {
    const all = [...document.querySelectorAll("main .post, .cards a")];
    const at = all.findIndex((one) => one.contains(document.activeElement));
    const next = at < 0
      ? all.find((one) => one.getBoundingClientRect().top >= 0)
      : all[at + by];
    if (next?.matches(".post")) next.tabIndex = -1;
    next?.focus();
  };

  const keys = {
    "/": () => document.querySelector("input[type=search]")?.focus(),
    j: () => step(1),
    k: () => step(-1),
    Escape: hide,
  };

  addEventListener("pointerover", preview);
  addEventListener("focusin", preview);
  addEventListener("click", (event) => {
    hide();
    toggle(event);
  });
  addEventListener("keydown", (event) => {
    const typing = event.target.matches("input, select, video, audio");
    const chord = event.ctrlKey || event.metaKey || event.altKey;
    if (typing || chord || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  });
})();
`;
