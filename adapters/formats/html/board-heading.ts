import { excerpt } from "../../../core/base/printable.ts";
import { type Board, boardRef } from "../../../core/model/board.ts";
import { type Activity, smallChart } from "./activity.ts";
import { html, link, type Part } from "./markup.ts";
import type { BoardTab, Setting } from "./setting.ts";
import { boardLabel } from "./words.ts";

/** The tabs of each kind of board, by their labels. A reader lands on the first. */
const tabs: Record<
  NonNullable<Board["kind"]>,
  ReadonlyArray<readonly [BoardTab, string]>
> = {
  imageboard: [
    ["index", "Index"],
    ["catalog", "Catalog"],
    ["status", "Status"],
  ],
  booru: [
    ["catalog", "Uploads"],
    ["tags", "Tags"],
    ["pools", "Pools"],
    ["status", "Status"],
  ],
  forum: [
    ["catalog", "Topics"],
    ["status", "Status"],
  ],
};

export const firstTab = ({ kind = "imageboard" }: Board): BoardTab =>
  tabs[kind][0]?.[0] ?? "catalog";

/** A board's name, its activity if that is given, and the tabs that have an address. */
export const boardHeading = (
  { links }: Setting,
  board: Board,
  current?: BoardTab,
  activity?: Activity,
): Part => {
  const address = (tab: BoardTab) => links.tab?.(boardRef(board), tab);
  const offered = tabs[board.kind ?? "imageboard"].flatMap(([tab, label]) => {
    const href = address(tab);
    return href === undefined
      ? []
      : html`<a href="${href}"${tab === current && html` aria-current="page"`}>${label}</a>`;
  });
  const chart = activity && smallChart(activity);
  return html`<header class="lead board"><h1><bdi class="slug">${boardLabel({ board: board.id })}</bdi> <bdi>${excerpt(board.title ?? "")}</bdi></h1>
    ${board.description && html`<p class="quiet" dir="auto">${excerpt(board.description, 500)}</p>`}
    ${chart && link(address("status"), chart, "small-chart")}
    ${offered.length > 1 && html`<nav class="board-tabs" aria-label="This board">${offered}</nav>`}</header>`;
};
