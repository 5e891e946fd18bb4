import type { Location } from "../../../core/adapter/importer.ts";
import type {
  OldPages,
  OldSource,
  SavedPage,
} from "../../../core/import/old-reader.ts";
import { rootBoard } from "../../../core/model/board.ts";
import type { Gap } from "../../../core/model/gap.ts";
import { family } from "../../engines/classic/descriptions.ts";
import { description as jschan } from "../../engines/jschan/description.ts";
import { description as lynxchan } from "../../engines/lynxchan/description.ts";
import { description as vichan } from "../../engines/vichan/description.ts";
import { adaptersWith } from "../../index.ts";
import { learn, makeClock, noEvidence } from "../../kit/pages/clock.ts";
import { withLayout } from "../../kit/pages/description.ts";
import { locatePage, threadAt } from "../../kit/pages/links.ts";
import {
  datesOn,
  type Page,
  readPage,
  threadOn,
} from "../../kit/pages/page.ts";
import { readThread, type Share } from "../../kit/pages/thread.ts";

const known = [vichan, lynxchan, jschan, ...Object.values(family)];

export const engines = known.map(({ name }) => name);

export const expiresByAge = (engine: string): boolean =>
  known.some((one) => one.name === engine && one.expiresByAge);

const descriptionsFor = ({ engine = "", pageLayout }: OldSource) => {
  if (pageLayout === undefined) return known;
  const named = adaptersWith().engines.find(({ name, aliases = [] }) =>
    [name, ...aliases].includes(engine.toLowerCase()),
  );
  return known
    .filter(({ name }) => name === (named?.name ?? name))
    .map((description) => withLayout(description, pageLayout));
};

const nowhere = "http://saved.invalid/";

/** By the note that browsers put at the top, or else by the page's link to its own thread. */
export const addressOf = (
  text: string,
  source: OldSource,
): Partial<Location> => {
  const noted = /<!-- saved from url=\(\d+\)(https?:\S+)/.exec(
    text.slice(0, 4096),
  )?.[1];
  const unplaced = { board: rootBoard, addresses: [nowhere] };
  const page = readPage(text, descriptionsFor(source), unplaced, "");
  const placeOf = (href: string | undefined) => {
    const url = href?.match(/^(?:https?:|\/)/) && URL.parse(href, nowhere);
    return url ? locatePage(url)[0] : undefined;
  };
  const { hrefs = [], threads = [] } = page ?? {};
  const id = threads[0]?.id;
  const { root, board } =
    placeOf(noted) ??
    placeOf(hrefs.find((href) => id && placeOf(href)?.thread === id)) ??
    // Futaba's thread does not link to itself, but its forms go to its board.
    placeOf(hrefs.find((href) => /^http.*\.php$/.test(href))) ??
    {};
  return root?.startsWith(nowhere)
    ? { board }
    : { root, board: root && (board ?? rootBoard) };
};

/** A page that lists several threads without linking them is another board's, as an overboard is. */
const threadsOn = (page: Page) => {
  const own = threadAt(page.path) && threadOn(page);
  if (own) return [{ thread: own, rank: 0 }];
  const isAlone = page.threads.length === 1;
  return page.threads
    .filter(({ path }) => isAlone || path)
    .map((thread) => ({ thread, rank: isAlone ? 1 : 2 }));
};

const unsavedPages = (id: string, shares: ReadonlyArray<Share>): Gap[] => {
  const pages = shares.map(({ page }) => page);
  if (pages.some(({ path }) => path.endsWith("=all"))) return [];
  const linked = new Set(
    pages.flatMap(({ pager }) =>
      pager.filter((path) => threadAt(path) === id && !path.endsWith("=all")),
    ),
  );
  // A page does not link to itself.
  return linked.size > (pages.length === 1 ? 0 : pages.length)
    ? [{ kind: "pages", reason: "some of its pages were not saved" }]
    : [];
};

export const savedPages = (source: OldSource): OldPages => {
  const descriptions = descriptionsFor(source);
  const assumed = new Set<string>();
  let evidence = noEvidence;
  // The threads of an index page are asked for one after another.
  let last: { saved: SavedPage; page?: Page } | undefined;

  const read = (saved: SavedPage): Page | undefined => {
    if (last?.saved.path === saved.path && last.saved.text === saved.text)
      return last.page;
    const page = readPage(saved.text, descriptions, source, saved.path);
    if (page) evidence = learn(evidence, datesOn(page));
    last = { saved, page };
    return page;
  };

  return {
    assumed: () => [...assumed],

    survey: (saved) => {
      const page = read(saved);
      const threads = page ? threadsOn(page) : [];
      return threads.map(({ thread: { id, path }, rank }) => ({
        id,
        rank,
        path,
      }));
    },

    thread: (id, saved) => {
      const shares = saved.flatMap((one): Share[] => {
        const page = read(one);
        const found =
          page && threadsOn(page).find(({ thread }) => thread.id === id);
        return found ? [{ page, thread: found.thread }] : [];
      });
      const [first, ...more] = shares;
      if (first === undefined) return undefined;
      const { description } = first.page;
      const clock = makeClock(evidence, description, source);
      const whole = readThread(
        [first, ...more],
        clock,
        unsavedPages(id, shares),
      );
      for (const sentence of clock.assumed) assumed.add(sentence);
      return { ...whole, engine: description.name };
    },
  };
};
