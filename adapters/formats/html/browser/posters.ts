import { button, element, focusOn, originals } from "./elements.ts";
import { onClick, onKey, onReady } from "./events.ts";

let chosen: { id: string; bar: HTMLElement } | undefined;

const idOf = (poster: Element): string =>
  poster.querySelector("bdi")?.textContent ?? "";

const clear = (): boolean => {
  for (const post of document.querySelectorAll(".by-poster"))
    post.classList.remove("by-poster");
  const was = chosen;
  was?.bar.remove();
  chosen = undefined;
  return was !== undefined;
};

/** Marks a poster's posts, and shows a bar that steps through them. */
const choose = (poster: HTMLElement): void => {
  const id = idOf(poster);
  const posts = originals(".poster")
    .filter((one) => idOf(one) === id)
    .flatMap((one) => one.closest<HTMLElement>(".post") ?? []);
  for (const post of posts) post.classList.add("by-poster");
  let at = posts.findIndex((post) => post.contains(poster));
  const step = (by: number) => {
    at = (at + by + posts.length) % posts.length;
    focusOn(posts[at]);
  };
  const leave = () => {
    clear();
    poster.focus({ preventScroll: true });
  };
  const search = poster.getAttribute("href");
  const total = `${posts.length} ${posts.length === 1 ? "post" : "posts"}`;
  const bar = element(
    "aside",
    { className: "poster-bar", ariaLabel: "Posts with this ID" },
    element("span", { role: "status" }, `${total} by `, element("bdi", {}, id)),
    button("↑", () => step(-1), { ariaLabel: "Previous post" }),
    button("↓", () => step(1), { ariaLabel: "Next post" }),
    search ? element("a", { className: "button", href: search }, "Search") : "",
    button("×", leave, { ariaLabel: "Close" }),
  );
  document.body.append(bar);
  chosen = { id, bar };
};

const toggle = (poster: HTMLElement): void => {
  const again = chosen?.id === idOf(poster);
  clear();
  if (!again) choose(poster);
};

// Away from its thread an ID has no count, and stays a link to a search.
const counted = ".poster:has(small)";

onClick(counted, toggle);
onKey("Escape", clear);

// Where there is no search to link to, the keyboard needs another way in.
onReady(() => {
  for (const poster of originals(`span${counted}`))
    Object.assign(poster, { role: "button", tabIndex: 0 });
});
for (const key of ["Enter", " "]) {
  onKey(key, () => {
    const poster = document.querySelector<HTMLElement>("span.poster:focus");
    return poster !== null && toggle(poster);
  });
}
