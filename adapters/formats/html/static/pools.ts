import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BoardView, Entry } from "../../../../core/adapter/exporter.ts";
import { shownCollections } from "../../../../core/export/collections.ts";
import { inScratch, openSpill } from "../../../../core/export/spill.ts";
import type { Collection } from "../../../../core/model/collection.ts";
import { summaryOf } from "../catalog-page.ts";
import {
  type CollectionSummary,
  collectionPage,
  collectionsPage,
  collectionTitle,
} from "../collection-pages.ts";
import { numberedPager } from "../pager.ts";
import { poolPath, threadFolder } from "../paths.ts";
import type { Steps } from "../steps.ts";
import { recordLinks, tabPages } from "./links.ts";
import { recordText, restored, type ThreadRecord } from "./record.ts";
import { rootFrom, type StaticSite, settingAt } from "./site.ts";

const perPage = 60;
/** A popular picture is in hundreds of galleries. */
const mostSteps = 4;

/** A thread's opening post, with the totals of its card. */
type Member = Pick<ReturnType<typeof summaryOf>, "replies" | "files"> & {
  readonly text: string;
};

const pagesOf = <A>(all: ReadonlyArray<A>): A[][] =>
  Array.from(
    { length: Math.max(1, Math.ceil(all.length / perPage)) },
    (_, at) => all.slice(at * perPage, (at + 1) * perPage),
  );

const pagerOf = (
  at: number,
  count: number,
  address: (page: number) => string,
) =>
  numberedPager({
    page: at + 1,
    limit: perPage,
    more: (at + 1) * perPage < count,
    total: { count },
    address,
  });

/** A booru's pools and galleries. Their pages come last, once `add` has had every thread. */
export const openPools = Effect.fnUntraced(function* (
  site: StaticSite,
  view: BoardView,
) {
  const { board } = view;
  const [steps, members] = [yield* openSpill(), yield* openSpill()];
  // Whether a site has lost a pool since tells when the copy was made.
  const pools = Stream.map(
    shownCollections(view),
    (pool): Collection =>
      pool.state === "gone" ? { ...pool, state: "live" } : pool,
  );

  /** With addresses from the board's folder. */
  const stepsOf = (id: string): Steps[] => JSON.parse(steps.get(id) ?? "[]");
  const pageOf = (id: string | undefined) =>
    id && `${threadFolder({ id, time: 0 }, false)}/index.html`;
  yield* Stream.runForEach(pools, (pool) =>
    inScratch(async () => {
      const { threads } = pool;
      for (const [at, id] of threads.entries()) {
        const step: Steps = {
          label: collectionTitle(pool),
          href: poolPath(pool.id, Math.floor(at / perPage) + 1),
          position: `${at + 1} of ${threads.length}`,
          previous: pageOf(threads[at - 1]),
          next: pageOf(threads[at + 1]),
        };
        await steps.set(
          id,
          JSON.stringify([...stepsOf(id), step].slice(0, mostSteps)),
        );
      }
    }),
  );

  const add = ({ thread, folder, thumbnails }: ThreadRecord) => {
    if (!steps.has(thread.id)) return Effect.void;
    const { opening, replies, files } = summaryOf(thread);
    const posts = opening ? [opening] : [];
    const text = recordText({
      thread: { ...thread, posts },
      folder,
      thumbnails,
    });
    const member: Member = { text, replies, files };
    return inScratch(() => members.set(thread.id, JSON.stringify(member)));
  };

  /** The cards of these threads, on a page from which `toBoard` leads to the board's folder. */
  const cardsOf = (ids: ReadonlyArray<string | undefined>, toBoard: string) => {
    const records: ThreadRecord[] = [];
    const summaries = ids.map((id) => {
      const held = id && members.get(id);
      if (!held) return undefined;
      const { text, ...totals }: Member = JSON.parse(held);
      const record = restored(JSON.parse(text));
      records.push(record);
      return { ...summaryOf(record.thread), ...totals };
    });
    const root = toBoard + rootFrom(site, board.id);
    return {
      summaries,
      setting: settingAt(site, root, recordLinks(records, root)),
    };
  };

  const listed: Array<Omit<CollectionSummary, "first">> = [];
  const poolPages = Stream.mapConcat(pools, (collection) => {
    const { id, threads } = collection;
    const brief = { ...collection, raw: null, threads: threads.slice(0, 1) };
    listed.push({ collection: brief, shown: { count: threads.length } });
    return pagesOf(threads).map((ids, at): Entry => {
      const { summaries, setting } = cardsOf(ids, "../../");
      const text = collectionPage(setting, {
        board,
        collection,
        shown: threads.length,
        summaries: summaries.filter((one) => one !== undefined),
        pages: pagerOf(
          at,
          threads.length,
          (page) => `../../${poolPath(id, page)}`,
        ),
      });
      return { path: poolPath(id, at + 1), text };
    });
  });

  const listPath = (page: number) =>
    page === 1 ? tabPages.pools : `pools-${page}.html`;
  function* listPages(): Generator<Entry> {
    for (const [at, some] of pagesOf(listed).entries()) {
      const covers = some.map(({ collection }) => collection.threads[0]);
      const { summaries, setting } = cardsOf(covers, "");
      const text = collectionsPage(setting, {
        board,
        summaries: some.map((one, place) => ({
          ...one,
          first: summaries[place],
        })),
        pages: pagerOf(at, listed.length, listPath),
      });
      yield { path: listPath(at + 1), text };
    }
  }

  const entries = Stream.concat(
    poolPages,
    Stream.suspend(() => Stream.fromIterable(listPages())),
  );
  return { stepsOf, add, entries };
});
