import * as Effect from "effect/Effect";
import { Adapters } from "../adapter/adapter.ts";
import type { SiteLayout } from "../adapter/pages.ts";
import { addressesOf } from "../config/addresses.ts";
import { Configuration } from "../config/configuration.ts";
import { asRoot, layerSettings } from "../config/layers.ts";
import type { SiteRecord } from "../model/board.ts";

/** What a site's engine and its settings say of its addresses. */
export const layoutOf = Effect.fnUntraced(function* (site: SiteRecord) {
  const config = yield* Configuration;
  const { engines } = yield* Adapters;
  const adapter = engines.find(({ name }) => name === site.engine);
  const [root = "/"] = addressesOf(config, site.name, site.url);
  const defaults = adapter?.defaults?.(root) ?? {};
  const { mediaUrl, paths } = layerSettings(config, site, defaults);
  const pages = adapter?.pages;
  const layout: SiteLayout = {
    root,
    mediaRoot: mediaUrl && asRoot(mediaUrl),
    pages: pages && ((board) => pages(board, paths)),
  };
  return layout;
});
