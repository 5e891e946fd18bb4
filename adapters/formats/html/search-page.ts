import { excerpt } from "../../../core/base/printable.ts";
import type { Mistake } from "../../../core/query/query.ts";
import { emptiness, framed } from "./frame.ts";
import { html, joined, type Part } from "./markup.ts";
import type { Setting } from "./setting.ts";

const guide: ReadonlyArray<readonly [examples: string[], meaning: string]> = [
  [["tape drive", '"tape drive"'], "Both words, or the very phrase"],
  [["-printer", "-(old,broken)"], "Not this, or not both of these"],
  [["(cat~dog)"], "Either"],
  [["subject:help", "name:anna", "trip:!abc"], "In one part of a post"],
  [["site:example.org", "board:tech", "thread:76"], "In one place"],
  [["tag:sun*", "rating:safe"], "By tag or rating"],
  [["is:op", "has:file", "state:archived"], "By kind of post"],
  [["type:png", "filename:map"], "By file"],
  [["width:>=1920", "ratio:16:9", "filesize:<1mb"], "By a file's measures"],
  [["date:2019", "age:<2w", "replies:100.."], "By time or by count"],
  [["order:score", "order:date_asc"], "In another order"],
];

const guidePanel: Part = html`<dl class="guide panel">${guide.map(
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
  readonly focused?: boolean;
  /** Parameters that a new query keeps. */
  readonly kept?: Readonly<Record<string, string>>;
  readonly orders?: ReadonlyArray<Tab>;
}

export const queryForm = (form: QueryForm): Part =>
  html`<form class="controls" action="${form.action}" role="search">
    <input type="search" name="q" value="${form.text}" placeholder="${form.prompt}" aria-label="${form.prompt}"${form.focused && html` autofocus`}>
    ${Object.entries(form.kept ?? {}).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
    <button class="button main">Search</button>
    ${
      form.orders &&
      html`<nav class="tabs" aria-label="Order">${form.orders.map(({ label, href, current }) => html`<a href="${href}"${current && html` aria-current="true"`}>${label}</a>`)}</nav>`
    }
  </form>`;

export const noMatches = (advice?: Part): Part =>
  emptiness("Nothing matches", advice ?? "Try fewer words, or other ones.");

/** `results` is left out until there is a query. */
export const searchPage = (
  setting: Setting,
  text: string,
  results?: Part,
): string =>
  framed(setting, {
    title: results ? `${excerpt(text)} – Search` : "Search",
    searching: true,
    content: [
      html`<header class="lead"><h1>Search</h1></header>`,
      queryForm({
        action: setting.links.search,
        text,
        prompt: "Words, phrases and fields",
        focused: !results,
      }),
      results
        ? html`<details><summary>How to search</summary>${guidePanel}</details>${results}`
        : guidePanel,
    ],
  });
