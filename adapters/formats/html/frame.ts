import { excerpt } from "../../../core/base/printable.ts";
import {
  type BoardRef,
  boardName,
  boardRef,
} from "../../../core/model/board.ts";
import { choiceMenu, chosenAttributes } from "./choices.ts";
import { attribute, html, joined, link, type Part } from "./markup.ts";
import type { Links, Setting } from "./setting.ts";
import { boardLabel } from "./words.ts";

export interface Page {
  readonly title: string;
  /** The board that the page belongs to. */
  readonly board?: BoardRef;
  /** For a grid, which may fill a wide window. */
  readonly wide?: boolean;
  /** The page has a search form of its own. */
  readonly searching?: boolean;
  readonly content: Part;
}

const logo = html`<svg viewBox="0 0 24 24" width="24" height="24" aria-hidden="true"><rect width="24" height="24" rx="7"/><path d="m7 12 5-5 5 5M7 17.5l5-5 5 5"/></svg>`;

const trail = (links: Links, board: BoardRef): Part =>
  html`<nav class="trail" aria-label="Board"><bdi>${excerpt(board.site)}</bdi> ${link(links.board(board), boardLabel(board))}</nav>`;

const boardsListed = 60;

/** The other boards of a site, in one line as an imageboard has them. */
const boardList = ({ links, boards = [] }: Setting, here: BoardRef): Part => {
  const ofSite = boards.filter(({ site }) => site === here.site);
  const listed = ofSite
    .slice(0, boardsListed)
    .map(
      (board) =>
        html`<a${attribute("href", links.board(boardRef(board)))}${attribute("title", excerpt(board.title ?? "") || undefined)}${board.id === here.board && html` aria-current="true"`}><bdi>${excerpt(board.id, 24)}</bdi></a>`,
    );
  const rest = ofSite.length > boardsListed && link(links.home, "all");
  return (
    ofSite.length > 1 &&
    html`<nav class="board-list" aria-label="The site's boards">[ ${joined([...listed, rest], " / ")} ]</nav>`
  );
};

/** On a board's pages it searches that board. */
const searchBox = (action: string, board?: BoardRef): Part => {
  const prompt = `Search ${board ? boardLabel(board) : "the archive"}`;
  const scope =
    board &&
    html`<input type="hidden" name="board" value="${boardName(board)}">`;
  return html`<form action="${action}" role="search" aria-label="Posts"><input type="search" name="q" placeholder="${prompt}" aria-label="${prompt}" accesskey="s">${scope}</form>`;
};

const tagOffers = ({ links, boards }: Setting, here: BoardRef) =>
  boards?.some(
    ({ site, id, kind }) =>
      kind === "booru" && site === here.site && id === here.board,
  )
    ? links.tagOffers?.(here)
    : undefined;

/** A whole document round a page's content. */
export const framed = (setting: Setting, page: Page): string => {
  const { links } = setting;
  return String(html`<!doctype html>
    <html lang="en"${setting.choosing ? chosenAttributes(setting.choosing) : html` data-unserved`}>
    <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width,initial-scale=1">
    <meta name="referrer" content="no-referrer">
    <meta http-equiv="x-dns-prefetch-control" content="off">
    ${setting.head}
    <title>${page.title}</title>
    </head>
    <body id="top"${page.wide && html` class="wide"`}${attribute("data-tags", page.board && tagOffers(setting, page.board))}>
    <a class="skip" href="#content">Skip to the content</a>
    <header class="bar"><div>${link(links.home, [logo, "bump"], "brand")}${page.board && trail(links, page.board)}${links.search && !page.searching && searchBox(links.search, page.board)}</div></header>
    ${page.board && boardList(setting, page.board)}<main id="content">${page.content}</main>
    <footer class="foot"><span>Kept with bump. <span class="zone">Times are UTC.</span> ${setting.footer}</span>${choiceMenu(setting.choosing)}</footer>
    </body>
    </html>
  `);
};

/** What stands where there is nothing to list. */
export const emptiness = (heading: string, advice?: Part): Part =>
  html`<div class="empty"><h2>${heading}</h2><p>${advice}</p></div>`;

/** A page that stands for what could not be shown. */
export const errorPage = (
  setting: Setting,
  heading: string,
  message: string,
): string =>
  framed(setting, {
    title: heading,
    content: html`<div class="empty"><h1>${heading}</h1><p>${message}</p><p class="way">${link(setting.links.home, "All boards", "button")}</p></div>`,
  });
