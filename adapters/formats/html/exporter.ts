import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type {
  Entry,
  Exporter,
  SiteRequest,
} from "../../../core/adapter/exporter.ts";
import { failure } from "../../../core/base/error.ts";
import { excerpt } from "../../../core/base/printable.ts";
import { assets } from "./assets.ts";
import { type BoardCard, homePage } from "./boards-page.ts";
import { safeFolder } from "./paths.ts";
import { gatherBacklinks } from "./static/backlinks.ts";
import { exportBoard } from "./static/board.ts";
import { searchEntries } from "./static/search/page.ts";
import { type StaticSite, settingAt } from "./static/site.ts";

const cardOf = ({
  board,
  held,
}: ReturnType<typeof exportBoard>): BoardCard => ({
  site: board.site,
  board: board.id,
  title: board.title ?? null,
  description: board.description ?? null,
  kind: board.kind ?? "imageboard",
  engine: null,
  threads: held.threads,
  posts: held.posts,
});

const siteEntries = Effect.fnUntraced(function* (
  { boards, options }: SiteRequest,
  withHome: boolean,
) {
  const choice = options.thumbnails?.at(-1) ?? "make";
  if (choice !== "make" && choice !== "none") {
    return yield* failure(
      "usage",
      `--thumbnails is "make" or "none", not "${excerpt(choice)}".`,
    );
  }
  const views = boards.map(({ view }) => view);
  const site: StaticSite = {
    boards: new Map(
      views.map(({ board }) => [
        board.id,
        { board, folder: withHome ? safeFolder(board.id) : "" },
      ]),
    ),
    makeThumbnails: choice === "make",
    backlinks: yield* gatherBacklinks(views),
  };
  const setting = settingAt(site, "");
  const exported = boards.map((request) => exportBoard(site, request));
  const home = (): Entry => ({
    path: "index.html",
    text: homePage(
      settingAt(site, "", {
        board: (ref) => setting.links.tab?.(ref, "catalog"),
      }),
      views[0]?.site.name ?? "",
      exported.map(cardOf),
    ),
  });
  const rest = Stream.suspend(() =>
    Stream.fromIterable<Entry>([
      ...(withHome ? [home()] : []),
      ...searchEntries(setting, exported),
      ...Object.entries(assets).map(([name, { text }]) => ({
        path: `assets/${name}`,
        text,
      })),
    ]),
  );
  return Stream.concat(
    Stream.flatMap(Stream.fromIterable(exported), ({ entries }) => entries),
    rest,
  );
});

export const exporter: Exporter = {
  entries: (request) =>
    Stream.unwrapScoped(siteEntries({ ...request, boards: [request] }, false)),
  site: (request) => Stream.unwrapScoped(siteEntries(request, true)),
};
