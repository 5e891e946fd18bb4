import * as Effect from "effect/Effect";
import { Adapters } from "../adapter/adapter.ts";
import { fillPath } from "../adapter/client.ts";
import type { SiteLayout } from "../adapter/pages.ts";
import { Keeper } from "../archive/keeper.ts";
import { failure } from "../base/error.ts";
import { shellWord } from "../base/shell.ts";
import { addressesOf } from "../config/addresses.ts";
import { Configuration } from "../config/configuration.ts";
import { asRoot, layerSettings } from "../config/layers.ts";
import type { SiteRecord } from "../model/board.ts";
import { notes } from "../net/client.ts";
import { indirectPointer } from "../query/indirect.ts";
import { addressedSites } from "../query/pointers.ts";
import { threadAt } from "../query/records.ts";

/** What a site's engine and its settings say of its addresses, and of those of `board`. */
export const layoutOf = Effect.fnUntraced(function* (
  site: SiteRecord,
  board?: string,
) {
  const config = yield* Configuration;
  const { engines } = yield* Adapters;
  const adapter = engines.find(({ name }) => name === site.engine);
  const [root = "/"] = addressesOf(config, site.name, site.url);
  const defaults = adapter?.defaults?.(root) ?? {};
  const { mediaUrl, paths } = layerSettings(config, site, defaults);
  const keeper = yield* Keeper;
  const threadPage =
    board && adapter?.threadPage
      ? yield* adapter.threadPage(
          {
            settings: layerSettings(config, site, defaults, board),
            recall: (key) => notes.getFrom(keeper, [site.name, key].flat()),
          },
          board,
        )
      : undefined;
  const pages = adapter?.pages;
  const layout: SiteLayout = {
    root,
    mediaRoot: mediaUrl && asRoot(mediaUrl),
    pages: pages && ((board) => pages(board, paths)),
    threadPage,
  };
  return layout;
});

/** Where a known site had what a name or a viewer link means. Nothing for its own address. */
export const addressOnSite = Effect.fnUntraced(function* (given: string) {
  const pointer = yield* indirectPointer(given);
  if (pointer === undefined) return undefined;
  const { site, board } = pointer;
  const {
    own = [],
    other = [],
    engine,
  } = (yield* addressedSites).find(({ name }) => name === site) ?? {};
  const [root] = [...own, ...other];
  if (root === undefined) {
    return yield* failure(
      "usage",
      `The address of ${site} is not known. Give the address, and --site ${shellWord(site)}.`,
    );
  }
  if (board === undefined) return new URL(root);
  const thread = yield* threadAt(pointer);
  const { pages } = yield* layoutOf({
    name: site,
    engine: engine?.name ?? "",
    url: root,
  });
  const form =
    thread === undefined
      ? "{board}/"
      : (pages?.(board).thread[0] ?? "{board}/res/{thread}.html");
  return new URL(
    fillPath(form, { board, thread: thread ?? "", slug: "" }),
    root,
  );
});
