import { boardName, boardRef } from "../../../../../core/model/board.ts";
import { postRef } from "../../../../../core/model/thread.ts";
import {
  all,
  Mistake,
  newestFirst,
  type Order,
  type Query,
} from "../../../../../core/query/query.ts";
import { emptiness } from "../../frame.ts";
import { html, type Part } from "../../markup.ts";
import { postAddress } from "../../quotes.ts";
import {
  postNumberIn,
  searchForm,
  termsOf,
  valuesIn,
} from "../../search-form.ts";
import { mistakeNote, noMatches, outcome } from "../../search-page.ts";
import { searchPath } from "../links.ts";
import {
  type Finding,
  findPosts,
  type Hit,
  type Load,
  readTyped,
  sorted,
  takeHits,
} from "./find.ts";
import { boardsPath, type IndexedBoard, receiver } from "./layout.ts";
import { results, surroundingsOf } from "./results.ts";

const hitsInStep = 50;
/** A query that the index cannot narrow must not load a whole large board unasked. */
const partsInStep = 100;

const waiting = new Map<unknown, (data: never) => void>();
Reflect.set(window, receiver, (data: never) =>
  waiting.get(document.currentScript)?.(data),
);

const load: Load = (path) =>
  new Promise((resolve, reject) => {
    const script = document.createElement("script");
    waiting.set(script, resolve);
    script.onload = script.onerror = () => {
      waiting.delete(script);
      script.remove();
      reject(new Error(`${path} could not be loaded`));
    };
    script.src = path;
    document.head.append(script);
  });

const partOfPage = (id: string): HTMLElement =>
  document.getElementById(id) ?? document.createElement("div");

const fill = (id: string, part: Part): void => {
  partOfPage(id).innerHTML = String(html`${part}`);
};

const tell = (part: Part): void => fill("status", part);

const showHits = async (
  boards: IndexedBoard[],
  query: Query,
  found: Finding,
  texts: string[],
) => {
  const unshown: Hit[] = [];
  let count = 0;
  for (;;) {
    const { hits, isAll } = await takeHits(
      found,
      hitsInStep + 1 - unshown.length,
      partsInStep,
    );
    count += hits.length;
    for (const hit of hits) unshown.push(hit);
    const step = results(boards, query, unshown.splice(0, hitsInStep));
    partOfPage("results").insertAdjacentHTML(
      "beforeend",
      String(html`${step}`),
    );
    const none = isAll
      ? noMatches()
      : emptiness("Nothing yet", "Only the last threads have been searched.");
    tell(count === 0 ? none : outcome({ count, capped: !isAll }, texts));
    partOfPage("rest").hidden = isAll && unshown.length === 0;
    await new Promise((pressed) =>
      partOfPage("more").addEventListener("click", pressed, { once: true }),
    );
  }
};

/** The address of the post with a number, if only one has it. */
const postNumbered = async (boards: IndexedBoard[], id: string) => {
  const query = await readTyped(load, boards, `id:${id}`);
  if (query instanceof Mistake) return undefined;
  const { hits } = await takeHits(
    findPosts(load, boards, query),
    2,
    partsInStep,
  );
  const [hit, other] = hits;
  if (!hit || other) return undefined;
  const { links } = surroundingsOf(boards, hits).setting;
  return postAddress(links, postRef(hit.record.thread, hit.post));
};

/** The fields, as this site's own forms and links send them. */
const inFragment = () => /^#(q=.*)/.exec(location.hash)?.[1];

const search = async () => {
  const sent = new URLSearchParams(inFragment() ?? location.search);
  const [words, values] = [sent.get("q")?.trim() ?? "", valuesIn(sent)];
  const boards = await load<IndexedBoard[]>(boardsPath);
  const names = boards.map(({ board }) => boardName(boardRef(board)));
  const filled = { words, values, boards: names, includeDeleted: false };
  const chosen = boards[names.indexOf(values.get("board") ?? "")];
  const terms = termsOf(
    new Map([...values].filter(([name]) => name !== "board" || !chosen)),
  );
  const texts = [words, terms.join(" ")].filter(Boolean);
  fill("form", searchForm(searchPath, filled, texts.length === 0));
  if (texts.length === 0) return;
  document.title = `${texts.join(" ")} – Search`;
  tell(html`<p class="quiet">Searching…</p>`);

  const within = chosen ? [chosen] : boards;
  const id = terms.length === 0 && postNumberIn(words);
  const address = id && (await postNumbered(within, id));
  if (address) return location.replace(address);
  let query: Query = { condition: all([]), order: newestFirst };
  for (const text of texts) {
    const read = await readTyped(load, within, text);
    if (read instanceof Mistake) return tell(mistakeNote(text, read));
    const order: Order = read.order === newestFirst ? query.order : read.order;
    query = { condition: all([query.condition, read.condition]), order };
  }
  const found = findPosts(load, within, query);
  const ordered =
    query.order === newestFirst ? found : await sorted(found, query.order);
  if (ordered) return showHits(boards, query, ordered, texts);
  tell(
    html`<p class="notice bad">Too much of this copy would have to be loaded to sort these posts. Add a word or a tag, or take the order out.</p>`,
  );
};

addEventListener("hashchange", () => {
  if (inFragment() !== undefined || location.hash === "") location.reload();
});

search().catch((error: Error) => {
  partOfPage("rest").hidden = true;
  tell(
    html`<p class="notice bad">The search stopped: ${error.message}. Load the page again. If that does not help, this copy of the site is not whole.</p>`,
  );
});
