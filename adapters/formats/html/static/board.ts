import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import type {
  Entries,
  Entry,
  ExportRequest,
} from "../../../../core/adapter/exporter.ts";
import { addActivity } from "../activity.ts";
import { firstTab } from "../board-heading.ts";
import { card, catalogPage, summaryOf } from "../catalog-page.ts";
import { indexPage, threadsInIndex } from "../index-page.ts";
import { statusPage } from "../status-page.ts";
import { previewOf, threadPreview } from "../thread-preview.ts";
import { countHoldings } from "./holdings.ts";
import { tabPages } from "./links.ts";
import { pagedList } from "./paged-list.ts";
import { openPools } from "./pools.ts";
import { boardIndex } from "./search/write.ts";
import { rootFrom, type StaticSite, settingAt } from "./site.ts";
import { tagPages } from "./tags.ts";
import { exportThread } from "./thread.ts";

export const threadsPerPage = 24;

/** A board's pages. `held` and `volumes` are filled as `entries` runs. */
export const exportBoard = (site: StaticSite, request: ExportRequest) => {
  const { board, threads } = request.view;
  const setting = settingAt(site, rootFrom(site, board.id));
  const folder = site.boards.get(board.id)?.folder ?? "";
  const inFolder = (entry: Entry): Entry => ({
    ...entry,
    path: folder + entry.path,
  });
  const activity = new Map<number, number>();
  const holdings = countHoldings(request);
  const search = boardIndex();
  const catalog = pagedList(setting, board, {
    perPage: threadsPerPage,
    front: tabPages.catalog,
    numbered: (page) => `catalog-${page}.html`,
    contents: "contents.html",
    page: (cards, pages, isFront) =>
      catalogPage(setting, {
        board,
        cards,
        pages,
        activity: isFront ? activity : undefined,
      }),
  });
  const index =
    firstTab(board) === "index"
      ? pagedList(setting, board, {
          perPage: threadsInIndex,
          front: tabPages.index,
          numbered: (page) => `board-${page}.html`,
          contents: "board-contents.html",
          page: (threads, pages) =>
            indexPage(setting, { board, threads, pages }),
        })
      : undefined;

  const tags = board.kind === "booru" ? tagPages(setting, board) : undefined;

  const entries: Entries = Stream.unwrapScoped(
    Effect.gen(function* () {
      const pools = tags && (yield* openPools(site, request.view));
      const ofThreads = Stream.mapConcatEffect(
        Stream.zipWithPreviousAndNext(threads),
        Effect.fnUntraced(function* ([before, thread, after]) {
          const around = pools && {
            older: Option.getOrUndefined(before),
            newer: Option.getOrUndefined(after),
            pools: pools.stepsOf(thread.id),
          };
          const made = yield* exportThread(site, request, thread, around);
          addActivity(activity, thread.posts);
          holdings.add(thread);
          tags?.add(thread);
          if (pools) yield* pools.add(made.record);
          const pages = [
            ...catalog.add(
              thread,
              card(made.setting, board.kind, summaryOf(thread)),
            ),
            ...(index?.add(
              thread,
              threadPreview(made.setting, previewOf(thread, made.far)),
            ) ?? []),
          ];
          return [
            ...made.entries,
            ...pages.map(inFolder),
            ...search.add(made.record),
          ];
        }),
      );
      const last = Effect.map(holdings.finish, function* (holdings) {
        yield* catalog.finish();
        yield* index?.finish() ?? [];
        yield* tags?.finish() ?? [];
        const text = statusPage(setting, { board, activity, holdings });
        yield { path: tabPages.status, text };
      });
      const lists = Stream.concat(
        Stream.fromIterableEffect(last),
        pools?.entries ?? Stream.empty,
      );
      return ofThreads.pipe(
        Stream.concat(Stream.map(lists, inFolder)),
        Stream.concat(
          Stream.suspend(() => Stream.fromIterable(search.finish())),
        ),
      );
    }),
  );
  return {
    board,
    folder,
    entries,
    held: holdings.held,
    volumes: search.volumes,
  };
};
