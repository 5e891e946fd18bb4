import { excerpt } from "../../../core/base/printable.ts";
import { count } from "../../../core/base/units.ts";
import { type Board, boardRef } from "../../../core/model/board.ts";
import type { Collection } from "../../../core/model/collection.ts";
import { leafText, plainText } from "../../../core/model/text.ts";
import { boardHeading } from "./board-heading.ts";
import { renderBody } from "./body.ts";
import { card, cardGrid, cover, type Summary } from "./catalog-page.ts";
import { emptiness, framed } from "./frame.ts";
import { attribute, html, joined, link, type Part } from "./markup.ts";
import { type Total, totalWords } from "./pager.ts";
import { badge } from "./post.ts";
import { type FarQuotes, postAddress } from "./quotes.ts";
import type { Setting } from "./setting.ts";
import { boardLabel, boardTitle, moment } from "./words.ts";

const kindWords = { pool: "Pool", gallery: "Gallery" };

export const collectionTitle = ({ title, kind, id }: Collection): string =>
  excerpt(title, 200) || `${kindWords[kind]} ${excerpt(id, 40)}`;

const stateBadge = ({ state }: Collection): Part => [
  state === "deleted" && badge("Deleted", "bad"),
  state === "gone" && badge("Gone from the site", "warn"),
];

/** A pool or gallery as a list shows it. */
export interface CollectionSummary {
  readonly collection: Collection;
  /** Of its threads, those that the reader may see. */
  readonly shown: Total;
  readonly first: Summary | undefined;
}

const collectionCard = (
  setting: Setting,
  board: Board,
  { collection, shown, first }: CollectionSummary,
): Part => {
  const href = setting.links.collection?.(boardRef(board), collection.id);
  const text = excerpt(plainText(collection.description), 140);
  return html`<li><a${attribute("href", href)}>${first && cover(setting, first)}<h2 dir="auto">${collectionTitle(collection)}</h2>${text && html`<p dir="auto">${text}</p>`}<small>${totalWords(shown, "image")} ${stateBadge(collection)}</small></a></li>`;
};

export interface CollectionsContent {
  readonly board: Board;
  readonly summaries: ReadonlyArray<CollectionSummary>;
  readonly pages?: Part;
}

/** A page of a board's pools or galleries. */
export const collectionsPage = (
  setting: Setting,
  { board, summaries, pages }: CollectionsContent,
): string =>
  framed(setting, {
    title: `Pools and galleries – ${boardTitle(board)} – ${excerpt(board.site)}`,
    board: boardRef(board),
    wide: true,
    content: [
      boardHeading(setting, board, "pools"),
      summaries.length > 0
        ? cardGrid(
            "imageboard",
            summaries.map((one) => collectionCard(setting, board, one)),
          )
        : emptiness("No pools or galleries here"),
      pages,
    ],
  });

export interface CollectionContent {
  readonly board: Board;
  readonly collection: Collection;
  /** How many of its threads the reader may see, and those of this page. */
  readonly shown: number;
  readonly summaries: ReadonlyArray<Summary>;
  /** The posts that its description quotes. */
  readonly far?: FarQuotes;
  /** For a reader who may see its history. */
  readonly earlier?: ReadonlyArray<Collection>;
  readonly pages?: Part;
}

const versions = (setting: Setting, earlier: ReadonlyArray<Collection>): Part =>
  earlier.length > 0 &&
  html`<details class="pool-versions"><summary>${count(earlier.length, "earlier version")}</summary><ol>${earlier.map(
    (one) =>
      html`<li class="panel"><b dir="auto">${collectionTitle(one)}</b> ${setting.isOwner && one.seen > 0 && html`<span class="quiet">first seen ${moment(one.seen)}</span>`}
      <p class="body" dir="auto">${plainText(one.description)}</p><p class="quiet">${excerpt(one.threads.join(", "), 2000)}</p></li>`,
  )}</ol></details>`;

/** A page of one pool or gallery, in its own order. */
export const collectionPage = (
  setting: Setting,
  content: CollectionContent,
): string => {
  const { board, collection, shown, summaries, far, earlier = [] } = content;
  const { links } = setting;
  const title = collectionTitle(collection);
  const unheld = collection.threads.length - shown;
  const description = renderBody(collection.description, {
    quote: (quote) => {
      const target = far?.get(quote);
      return link(
        target && postAddress(links, target),
        leafText(quote),
        "quote",
      );
    },
    board: (id) => links.board({ site: board.site, board: id }),
  });
  const all = links.tab?.(boardRef(board), "pools");
  return framed(setting, {
    title: `${title} – ${boardLabel(boardRef(board))}`,
    board: boardRef(board),
    wide: true,
    content: [
      html`<header class="lead"><h1 dir="auto">${title}</h1><p class="quiet">${joined(
        [
          `${kindWords[collection.kind]} ${excerpt(collection.id, 40)}`,
          count(shown, "image"),
          unheld > 0 && `${count(unheld, "other")} not mirrored`,
          all &&
            link(
              all,
              `All ${collection.kind === "pool" ? "pools" : "galleries"}`,
            ),
        ],
        " · ",
      )} ${stateBadge(collection)}</p></header>`,
      collection.description.length > 0 &&
        html`<div class="body panel" dir="auto">${description}</div>`,
      summaries.length > 0
        ? cardGrid(
            "booru",
            summaries.map((one) => card(setting, "booru", one)),
          )
        : emptiness("No images here"),
      content.pages,
      versions(setting, earlier),
    ],
  });
};
