import { element } from "./elements.ts";
import { onReady } from "./events.ts";

interface Offer {
  readonly name: string;
  readonly count: number;
  /** As a query spells it. */
  readonly term: string;
}

/** The word before the caret, without a sign or `tag:` in front of it. */
const wordAt = (input: HTMLInputElement) => {
  const end = input.selectionStart ?? input.value.length;
  const [whole = "", quoted, plain = ""] =
    /(?:tag:)?(?:"([^"]*)|(?![-~!(])([^\s,"]*))$/i.exec(
      // Closed quotes are blanked, so that only an open one is taken for the word's.
      input.value
        .slice(0, end)
        .replace(/"[^"]*"/g, (all) => " ".repeat(all.length)),
    ) ?? [];
  return { start: end - whole.length, end, text: quoted ?? plain };
};

/** Makes a search box a combobox of the tags that begin with the word being typed. */
const complete = (input: HTMLInputElement, number: number): void => {
  const list = element("ul", {
    id: `offers-${number}`,
    className: "offers",
    role: "listbox",
    ariaLabel: "Tags",
    hidden: true,
  });
  Object.assign(input, {
    role: "combobox",
    ariaAutoComplete: "list",
    ariaExpanded: "false",
    autocomplete: "off",
  });
  input.setAttribute("aria-controls", list.id);
  const status = element("span", {
    className: "offers-status",
    role: "status",
  });
  input.after(list, status);

  let offers: Offer[] = [];
  let chosen = -1;
  let asking: AbortController | undefined;

  const choose = (at: number) => {
    chosen = at;
    for (const [place, option] of [...list.children].entries())
      option.ariaSelected = String(place === at);
    const id = list.children[at]?.id;
    if (id) input.setAttribute("aria-activedescendant", id);
    else input.removeAttribute("aria-activedescendant");
  };

  const offer = (found: Offer[]) => {
    asking?.abort();
    offers = found;
    list.replaceChildren(
      ...found.map(({ name, count }, at) =>
        element(
          "li",
          { id: `${list.id}-${at}`, role: "option", onclick: () => accept(at) },
          `${name} `,
          element("small", {}, count.toLocaleString("en-US")),
        ),
      ),
    );
    list.hidden = found.length === 0;
    input.ariaExpanded = String(!list.hidden);
    status.textContent = list.hidden ? "" : `Tags offered: ${found.length}`;
    list.style.top = `${input.offsetTop + input.offsetHeight + 2}px`;
    list.style.left = `${input.offsetLeft}px`;
    list.style.width = `${input.offsetWidth}px`;
    choose(-1);
  };

  const accept = (at: number) => {
    const { start, end } = wordAt(input);
    const rest = /^[^\s,]*/.exec(input.value.slice(end))?.[0] ?? "";
    input.setRangeText(`${offers[at]?.term} `, start, end + rest.length, "end");
    offer([]);
  };

  input.addEventListener("input", async () => {
    const { text } = wordAt(input);
    if (text === "") return offer([]);
    asking?.abort();
    asking = new AbortController();
    choose(-1);
    const address = `${document.body.dataset.tags}?${new URLSearchParams({ q: text, limit: "10" })}`;
    // A reply that fails, or was overtaken, leaves the box a plain one.
    const found = await fetch(address, { signal: asking.signal })
      .then((reply) => reply.json())
      .catch(() => undefined);
    if (found) offer(found.tags ?? []);
  });

  input.addEventListener("keydown", (event) => {
    if (list.hidden || event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    // One place more than there are offers: the typed word itself.
    const places = offers.length + 1;
    if (step) choose(((chosen + 1 + step + places) % places) - 1);
    else if (event.key === "Escape") offer([]);
    else if (chosen >= 0 && ["Enter", "Tab"].includes(event.key))
      accept(chosen);
    else return;
    event.preventDefault();
  });
  input.addEventListener("blur", () => offer([]));
  // The box keeps the focus while an offer is pressed.
  list.addEventListener("mousedown", (event) => event.preventDefault());
};

onReady(() =>
  document
    .querySelectorAll<HTMLInputElement>(
      // The list of tags has a box of its own, which takes no query.
      '[data-tags] form[role=search]:not([action$="/tags"]) input[name=q]',
    )
    .forEach(complete),
);
