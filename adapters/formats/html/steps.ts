import { html, link, type Part } from "./markup.ts";

/** Where a picture stands in a list: all of a board, a search, or a pool. */
export interface Steps {
  /** The list's name. */
  readonly label: string;
  /** The list's page. */
  readonly href?: string;
  /** As in "3 of 12". */
  readonly position?: string;
  readonly previous?: string;
  readonly next?: string;
}

/** One bar for each list. The arrow keys follow the first. */
export const stepBars = (lists: ReadonlyArray<Steps>): Part =>
  lists.length > 0 &&
  html`<nav class="steps" aria-label="Previous and next">${lists.map(
    ({ label, href, position, previous, next }, at) => {
      const step = (
        to: string | undefined,
        rel: string,
        name: string,
        words: Part,
      ) =>
        to === undefined
          ? html`<span></span>`
          : html`<a class="button" href="${to}"${at === 0 && html` rel="${rel}"`} aria-label="${name} in ${label}">${words}</a>`;
      return html`<div>${step(previous, "prev", "Previous", html`← <span>Previous</span>`)}
        <p>${link(href, html`<bdi>${label}</bdi>`)} <small>${position}</small></p>
        ${step(next, "next", "Next", html`<span>Next</span> →`)}</div>`;
    },
  )}</nav>`;
