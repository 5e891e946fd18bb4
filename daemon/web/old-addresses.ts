import * as Response from "@effect/platform/HttpServerResponse";
import * as Effect from "effect/Effect";
import { firstTab } from "../../adapters/formats/html/board-heading.ts";
import { postAddress } from "../../adapters/formats/html/quotes.ts";
import { pageNumberAt } from "../../adapters/kit/pages/links.ts";
import { boardKey, boards } from "../../core/archive/tables.ts";
import { isUnder } from "../../core/config/addresses.ts";
import { openView } from "../../core/export/view.ts";
import type { BoardRef } from "../../core/model/board.ts";
import type { Addressed } from "../../core/query/pointers.ts";
import { siteOf } from "../../core/query/records.ts";
import { meaningsOf, type Named } from "../../core/query/resolve.ts";
import { mayBeFile } from "../../core/query/site-address.ts";
import { fileServedAt } from "../../core/search/served-files.ts";
import {
  boardPath,
  searchPath,
  segment,
  viewerLinks,
  withQuery,
} from "./addresses.ts";
import { blobResponse, thumbnailResponse } from "./media.ts";
import type { Visit } from "./route.ts";
import { linksAmong } from "./visible.ts";

/** Stands for the address of an imported site that is not known. */
const unknown = "http://site.invalid";

/** The words of a site's search, without what only its engine knows. */
const wordsIn = (search = ""): string => {
  const [, text] = /(?:^|\/)text\/([^/]+)/.exec(search) ?? [];
  if (text) return new URLSearchParams(`q=${text}`).get("q") ?? "";
  return search.replace(/^\*?(?:&filter_id=\d+)?$|&filter_id=\d+$/, "");
};

const boardAddress = Effect.fnUntraced(function* (
  ref: BoardRef,
  url: URL,
  search: string | undefined,
) {
  const board = yield* boards.get(boardKey(ref));
  if (board === undefined) return undefined;
  const q = wordsIn(search);
  if (q && board.kind !== "booru") return searchPath(ref, q);
  const parts = url.pathname.split("/").filter(Boolean);
  const below = parts.slice(parts.lastIndexOf(ref.board) + 1).at(-1) ?? "";
  const page = url.searchParams.get("page") ?? String(pageNumberAt(below));
  const isCatalog = /^(?:catalog|threads|archive|gallery)/.test(below);
  const tab = viewerLinks().tab?.(ref, isCatalog ? "catalog" : firstTab(board));
  return withQuery(tab ?? boardPath(ref), {
    q,
    page: /^[1-9]\d{0,5}$/.test(page) && page !== "1" ? page : undefined,
  });
});

/**
 * A thread's address has no fragment, so the browser keeps that of the old one,
 * and finds it among the post's `oldAnchors`.
 */
const addressOf = Effect.fnUntraced(function* (
  named: Named,
  url: URL,
  visit: Visit,
) {
  switch (named.kind) {
    case "site":
      return "/";
    case "board":
      return yield* boardAddress(named.ref, url, named.search);
    case "thread": {
      const { ref } = named;
      // All its posts may have been removed.
      const view = yield* openView(ref, visit);
      const shown = yield* view.thread(ref.id, ref.time);
      return shown && (yield* linksAmong([ref], visit)).thread(ref);
    }
    case "post":
      return postAddress(
        yield* linksAmong([named.ref.thread], visit),
        named.ref,
      );
    case "file":
      return undefined;
  }
});

/** A program that asks for the engine's JSON is sent to the same JSON. */
const apiAddress = ({ name, engine, own }: Addressed, url: URL) => {
  const isServed = engine?.formats?.some((one) => one.name === engine.name);
  if (!isServed || !url.pathname.endsWith(".json")) return undefined;
  const root = own.find((one) => isUnder(url, one));
  const path = url.pathname.slice(root ? new URL(root).pathname.length : 1);
  return `/as/${engine?.name}/${segment(name)}/${path}${url.search}`;
};

/** The bytes themselves: no page of another site may show those of `/blob`. */
const oldFile = Effect.fnUntraced(function* (
  site: Addressed,
  url: URL,
  visit: Visit,
) {
  const isPublic = !visit.includeDeleted;
  const served = yield* fileServedAt(site.name, url.pathname, isPublic);
  if (served === undefined) return undefined;
  const { file, form } = served;
  const response = yield* form === "thumbnail"
    ? thumbnailResponse(visit, file)
    : blobResponse(visit, file.sha256, file.mime);
  return visit.isOwner
    ? response
    : Response.setHeader(
        response,
        "cross-origin-resource-policy",
        "cross-origin",
      );
});

const oldPage = Effect.fnUntraced(function* (
  site: Addressed,
  url: URL,
  visit: Visit,
) {
  const scope = { site: site.name, public: !visit.includeDeleted };
  const given = url.origin === unknown ? url.pathname + url.search : url.href;
  const found = yield* meaningsOf(given, scope);
  const named = found.findLast((one) => siteOf(one) === site.name);
  // The viewer's own first page stays, and must not lead to itself.
  if (!named || (named.kind === "site" && url.pathname === "/")) return;
  const page = yield* addressOf(named, url, visit);
  const to = page && (apiAddress(site, url) ?? page);
  // The owner may yet put a live site here, so no browser is to remember it.
  return to === undefined ? undefined : Response.redirect(to, { status: 302 });
});

/** What stands today for the address `target` of one of `sites`, if the reader may see it. */
export const oldAnswer = Effect.fnUntraced(function* (
  sites: ReadonlyArray<Addressed>,
  target: string,
  visit: Visit,
) {
  for (const site of sites) {
    // A link of the viewer's own leads where its route says, or nowhere.
    if (target.includes(`/${segment(site.name)}/`)) continue;
    const origins = [...site.own, ...site.other].map(
      (root) => new URL(root).origin,
    );
    for (const origin of new Set(origins.length > 0 ? origins : [unknown])) {
      const url = URL.parse(origin + target);
      if (url?.origin !== origin) continue;
      const answer =
        (mayBeFile(url) && (yield* oldFile(site, url, visit))) ||
        (yield* oldPage(site, url, visit));
      if (answer) return answer;
    }
  }
  return undefined;
});
