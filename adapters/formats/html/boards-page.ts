import { excerpt } from "../../../core/base/printable.ts";
import { count, formatBytes } from "../../../core/base/units.ts";
import type { Board } from "../../../core/model/board.ts";
import { emptiness, framed } from "./frame.ts";
import { html, joined, link, type Part } from "./markup.ts";
import { badge } from "./post.ts";
import type { Setting } from "./setting.ts";
import { boardLabel, moment } from "./words.ts";

/** A board and its health. What a reader may not know is left out. */
export interface BoardCard {
  readonly site: string;
  readonly board: string;
  readonly title: string | null;
  readonly description: string | null;
  readonly kind: NonNullable<Board["kind"]>;
  readonly engine: string | null;
  readonly threads: number;
  readonly lastSuccess?: string | null;
  /** Left out where health is not shown. */
  readonly failing?: boolean;
  readonly posts?: number;
  readonly bytes?: number;
  readonly files?: Readonly<Record<"stored" | "pending" | "missing", number>>;
  readonly lastError?: { readonly text: string } | null;
}

const total = (amount: number | undefined, word: string): Part => {
  if (amount === undefined) return false;
  const [figure, unit] = count(amount, word).split(" ");
  return html`<li><b>${figure}</b> ${unit}</li>`;
};

const verdict = ({ failing, files, lastSuccess }: BoardCard): Part => {
  if (failing) return badge("Failing", "bad");
  if (files?.pending)
    return badge(`${count(files.pending, "file")} pending`, "warn");
  return lastSuccess ? badge("Mirrored", "good") : badge("Not mirrored here");
};

const health = (card: BoardCard): Part =>
  html`<p class="health">${verdict(card)} ${joined(
    [
      card.lastSuccess && [
        card.failing && "Last good ",
        moment(Date.parse(card.lastSuccess)),
      ],
      card.files?.missing
        ? `${count(card.files.missing, "file")} missing`
        : false,
    ],
    " · ",
  )}${card.lastError && html`<small>${excerpt(card.lastError.text, 400)}</small>`}</p>`;

const boardCard = (setting: Setting, card: BoardCard): Part =>
  html`<li><h3>${link(
    setting.links.board(card),
    html`<bdi class="slug">${boardLabel(card)}</bdi> <bdi>${excerpt(card.title ?? "")}</bdi>`,
  )}</h3>
    ${card.description && html`<p class="quiet" dir="auto">${excerpt(card.description, 200)}</p>`}
    <ul class="totals">${[
      total(card.threads, card.kind === "booru" ? "upload" : "thread"),
      total(card.posts, "post"),
      total(card.files?.stored, "file"),
      card.bytes
        ? html`<li><b>${formatBytes(card.bytes)}</b> kept</li>`
        : false,
    ]}</ul>${card.failing !== undefined && health(card)}</li>`;

export const boardsPage = (
  setting: Setting,
  cards: ReadonlyArray<BoardCard>,
): string => {
  const sites = new Map<string, BoardCard[]>();
  for (const card of cards)
    sites.set(card.site, [...(sites.get(card.site) ?? []), card]);
  const sections = [...sites].map(
    ([site, boards]) =>
      html`<section><h2><bdi>${excerpt(site)}</bdi> ${boards[0]?.engine && badge(boards[0].engine)}</h2>
        <ul class="boards">${boards.map((card) => boardCard(setting, card))}</ul></section>`,
  );
  return framed(setting, {
    title: "Boards",
    content:
      cards.length === 0
        ? emptiness("The archive is empty", [
            "Add a board with ",
            html`<code>bump mirror &lt;url&gt;</code>`,
          ])
        : html`<header class="lead"><h1>Boards</h1><p class="quiet">${count(cards.length, "board")} from ${count(sites.size, "site")}</p></header>${sections}`,
  });
};

/** The front page of one site's static copy. */
export const homePage = (
  setting: Setting,
  site: string,
  cards: ReadonlyArray<BoardCard>,
): string =>
  framed(setting, {
    title: excerpt(site),
    content: html`<header class="lead"><h1><bdi>${excerpt(site)}</bdi></h1><p class="quiet">${count(cards.length, "board")}</p></header>
      <ul class="boards">${cards.map((card) => boardCard(setting, card))}</ul>`,
  });
