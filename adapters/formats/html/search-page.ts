import { excerpt } from "../../../core/base/printable.ts";
import type { BoardRef } from "../../../core/model/board.ts";
import type { Mistake } from "../../../core/query/query.ts";
import { similarSection, type Use } from "./file-page.ts";
import { type Found, foundPosts } from "./found.ts";
import { emptiness, framed } from "./frame.ts";
import { html, joined, link, type Part } from "./markup.ts";
import { type Total, totalWords } from "./pager.ts";
import type { FarQuotes } from "./quotes.ts";
import { type Filled, pictureForm, searchForm } from "./search-form.ts";
import type { Setting } from "./setting.ts";

const guide: ReadonlyArray<readonly [examples: string[], meaning: string]> = [
  [["tape drive", '"tape drive"'], "Both words, or the very phrase"],
  [["-printer", "-(old,broken)"], "Not this, or not both of these"],
  [["cat OR dog", "(cat~dog)"], "Either"],
  [["76", '"76"'], "The post with this number, or the word"],
  [["subject:help", "name:anna"], "In one part of a post"],
  [["trip:!abc", "poster:Ab3xY9"], "By tripcode or poster ID"],
  [["site:example.org", "board:tech", "thread:76"], "In one place"],
  [["blue sky, -cloud", "tag:sun*", "rating:safe"], "By tag or rating"],
  [["is:op", "has:file", "state:archived"], "By kind of post"],
  [["type:png", "filename:map"], "By file"],
  [["width:>=1920", "ratio:16:9", "filesize:<1mb"], "By a file's measures"],
  [["date:2019", "age:<2w", "replies:100.."], "By time or by count"],
  [["order:score", "order:date_asc"], "In another order"],
];

export const guidePanel: Part = html`<dl class="guide panel">${guide.map(
  ([examples, meaning]) =>
    html`<dt>${joined(
      examples.map((example) => html`<code>${example}</code>`),
      " ",
    )}</dt><dd>${meaning}</dd>`,
)}</dl>`;

/** The query with the place of its mistake marked. */
export const mistakeNote = (text: string, mistake: Mistake): Part => {
  const { start, end, message } = mistake;
  return html`<div class="notice bad" role="alert"><p>${message}</p><pre>${text.slice(0, start)}<mark>${text.slice(start, end) || " "}</mark>${text.slice(end)}</pre></div>`;
};

export interface Tab {
  readonly label: string;
  readonly href: string;
  readonly current: boolean;
}

export interface QueryForm {
  readonly action: string | undefined;
  readonly text: string;
  readonly prompt: string;
  /** Parameters that a new query keeps. */
  readonly kept?: Readonly<Record<string, string>>;
  readonly orders?: ReadonlyArray<Tab>;
}

export const queryForm = (form: QueryForm): Part =>
  html`<form class="controls" action="${form.action}" role="search">
    <input type="search" name="q" value="${form.text}" placeholder="${form.prompt}" aria-label="${form.prompt}">
    ${Object.entries(form.kept ?? {}).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
    <button class="button main">Search</button>
    ${
      form.orders &&
      html`<nav class="tabs" aria-label="Order">${form.orders.map(({ label, href, current }) => html`<a href="${href}"${current && html` aria-current="true"`}>${label}</a>`)}</nav>`
    }
  </form>`;

export const noMatches = (advice?: Part): Part =>
  emptiness("Nothing matches", advice ?? "Try fewer words, or other ones.");

/** How many posts match, and the query that the form amounts to. */
export const outcome = (total: Total, texts: ReadonlyArray<string>): Part =>
  html`<div class="outcome" role="status"><h2>${totalWords(total, "post")}</h2><p class="quiet">for ${joined(
    texts.map((text) => html`<code>${text}</code>`),
    " and ",
  )}</p></div>`;

/** Above the posts of several boards that have the number that was typed. */
export const numberChoice = (typed: string, count: number, asWord: string) =>
  html`<div class="outcome" role="status"><h2>${totalWords({ count }, "post")} with this number</h2><p class="quiet"><a href="${asWord}">Search for “${excerpt(typed)}” as a word</a></p></div>`;

/** Where a picture is sent, and how large it may be. */
export interface PictureSearch {
  readonly action: string;
  readonly limit: string;
}

export interface Searched {
  readonly filled: Filled;
  readonly board: BoardRef | undefined;
  readonly picture: PictureSearch;
}

/** Under "no-referrer", a browser would not say where a form was sent from. */
const namingItself = (setting: Setting): Setting => ({
  ...setting,
  head: [setting.head, html`<meta name="referrer" content="same-origin">`],
});

/** `results` is left out until there is a query. */
export const searchPage = (
  setting: Setting,
  { filled, board, picture }: Searched,
  results?: Part,
): string => {
  const upload = pictureForm(picture.action, picture.limit);
  return framed(namingItself(setting), {
    title: filled.words ? `${excerpt(filled.words)} – Search` : "Search",
    board,
    searching: true,
    content: [
      html`<header class="lead"><h1>Search</h1></header>`,
      searchForm(setting.links.search, filled, !results),
      results
        ? html`<div class="aids"><details><summary>Search by picture</summary>${upload}</details><details><summary>How to search</summary>${guidePanel}</details></div>${results}`
        : html`<section><h2>Search by picture</h2>${upload}</section><section><h2>How to search</h2>${guidePanel}</section>`,
    ],
  });
};

export interface PictureResults {
  readonly hits: ReadonlyArray<Found>;
  readonly far: FarQuotes;
  /** Where all the hits are, if there are more. */
  readonly all: string | undefined;
  readonly similar: ReadonlyArray<Use>;
  /** Why the file could not be compared with others. */
  readonly problem: string | undefined;
}

const pictureResults = (setting: Setting, found: PictureResults): Part =>
  html`<section id="uses"><h2>Posts with this very file</h2>${
    found.hits.length > 0
      ? foundPosts(setting, found.hits, found.far)
      : html`<p class="quiet">None found in the archive.</p>`
  }${found.all && html`<p class="way">${link(found.all, "All of them", "button")}</p>`}</section>
  ${found.problem ? html`<p class="notice">${found.problem}</p>` : similarSection(setting, found.similar)}`;

export const picturePage = (
  setting: Setting,
  picture: PictureSearch,
  found: PictureResults | undefined,
): string =>
  framed(namingItself(setting), {
    title: "Search by picture",
    content: [
      html`<header class="lead"><h1>Search by picture</h1></header>`,
      pictureForm(picture.action, picture.limit),
      found && pictureResults(setting, found),
    ],
  });
