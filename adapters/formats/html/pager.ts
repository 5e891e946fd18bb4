import { count } from "../../../core/base/units.ts";
import { html, joined, type Part } from "./markup.ts";

/** How long a list is. If `capped`, counting stopped there and more follow. */
export interface Total {
  readonly count: number;
  readonly capped?: boolean;
}

/** `41 threads`, `10,000+ posts`. */
export const totalWords = (total: Total, one: string, many?: string): string =>
  count(total.count, one, many).replace(" ", total.capped ? "+ " : " ");

interface Neighbours {
  readonly previous?: string;
  readonly next?: string;
}

/** For a list whose pages have no numbers. */
export const pager = (
  { previous, next }: Neighbours,
  names = { previous: "Previous", next: "Next" },
): Part =>
  (previous ?? next) !== undefined &&
  html`<nav class="pager" aria-label="Pages">
    ${previous && html`<a class="button" rel="prev" href="${previous}">← ${names.previous}</a>`}
    <span></span>
    ${next && html`<a class="button" rel="next" href="${next}">${names.next} →</a>`}
  </nav>`;

export interface Numbering {
  /** From 1. */
  readonly page: number;
  /** How many things fill a page. */
  readonly limit: number;
  /** Whether a page follows this one. */
  readonly more: boolean;
  /** Left out if the list was not counted. */
  readonly total?: Total;
  readonly address: (page: number) => string;
}

const figure = (number: number): string => number.toLocaleString("en-US");

/** Links to the first page, the near ones and the last, and "Page 3 of 41". */
export const numberedPager = (numbering: Numbering): Part => {
  const { page, limit, more, total, address } = numbering;
  if (page === 1 && !more) return false;
  const counted = total && Math.max(1, Math.ceil(total.count / limit));
  const open = more && (!total || total.capped);
  const last = Math.max(counted ?? page, more ? page + 1 : 1);
  const near = [-2, -1, 0, 1, 2].map((by) => page + by);
  const numbers = [...new Set([1, ...near, last])]
    .filter((number) => number >= 1 && number <= last)
    .sort((a, b) => a - b);
  const gap = html`<li aria-hidden="true">…</li>`;
  const items = numbers.map((number, at) => [
    number > (numbers[at - 1] ?? 0) + 1 && gap,
    html`<li><a href="${address(number)}" aria-label="Page ${number}"${number === page && html` aria-current="page"`}>${figure(number)}</a></li>`,
  ]);
  return html`<nav class="pager numbered" aria-label="Pages">
    ${page > 1 && html`<a class="button" rel="prev" href="${address(Math.min(page - 1, last))}">← Previous</a>`}
    <ol>${items}${open && gap}</ol>
    ${more && html`<a class="button" rel="next" href="${address(page + 1)}">Next →</a>`}
    <p>${joined([`Page ${figure(page)}`, total && page <= last && `${figure(last)}${open ? "+" : ""}`], " of ")}</p>
  </nav>`;
};
