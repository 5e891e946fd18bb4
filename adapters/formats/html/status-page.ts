import { excerpt } from "../../../core/base/printable.ts";
import { count } from "../../../core/base/units.ts";
import { type Board, boardRef } from "../../../core/model/board.ts";
import type { HeldGap } from "../../../core/model/gap.ts";
import { type Activity, activityChart } from "./activity.ts";
import { boardHeading } from "./board-heading.ts";
import { framed } from "./frame.ts";
import { html, joined, type Part } from "./markup.ts";
import { badge } from "./post.ts";
import type { Setting } from "./setting.ts";
import { boardTitle } from "./words.ts";

type Amounts = Readonly<Record<"threads" | "posts" | "files", number>>;

/** Why something is lacking and how to get it, which only the owner is told. */
interface Advice {
  readonly reason?: string;
  readonly remedy?: string | null;
  readonly command?: string | null;
}

const verdicts = {
  complete: [
    badge("Complete", "good"),
    "All that the site listed and still had is held, as of the last pass.",
  ],
  incomplete: [
    badge("Incomplete", "warn"),
    "The site may still have some of what is lacking.",
  ],
  failing: [
    badge("Failing", "bad"),
    "The last pass failed, so the site may have more.",
  ],
  uncounted: [
    badge("Unknown"),
    "There is no list from the site to hold this copy against, so whole threads may be lacking.",
  ],
} as const;

/** What a copy holds against what its site listed. */
export interface Holdings {
  readonly verdict?: keyof typeof verdicts;
  readonly held: Amounts;
  readonly listed: Amounts;
  readonly gaps: ReadonlyArray<Omit<HeldGap, keyof Advice> & Advice>;
  /** How many more there are than `gaps` lists. */
  readonly moreGaps?: number;
  readonly missingFiles: ReadonlyArray<
    Advice & { readonly state: keyof typeof fileWords; readonly amount: number }
  >;
  /** The archive has changed since they were counted. */
  readonly outdated?: boolean;
}

const fileWords = {
  stored: "held, but perhaps not as the original",
  pending: "not fetched yet",
  missing: "missing on the site",
  skipped: "not mirrored",
  blocked: "taken down",
};

const lack = (what: Part, { reason, remedy, command }: Advice): Part =>
  html`<li>${what}${reason && html`: <bdi>${excerpt(reason, 300)}</bdi>`}${
    command &&
    html`<small>${remedy ? `First ${excerpt(remedy, 300)}, then run` : "Run"} <code>${command}</code></small>`
  }</li>`;

const gapItem = (gap: Holdings["gaps"][number]): Part => {
  const { thread, post, search, source, kind, amount = 1 } = gap;
  const places = Object.entries({ thread, post, search, source }).map(
    ([name, value]) =>
      value !== undefined && html`${name} <bdi>${excerpt(value)}</bdi>`,
  );
  const where = places.some(Boolean) ? joined(places, ", ") : "the catalog";
  return lack([count(amount, kind.slice(0, -1)), " lacking in ", where], gap);
};

const share = ({ held, listed }: Holdings, what: keyof Amounts): Part => {
  const words = `of ${count(listed[what], what.slice(0, -1))}`;
  return html`<li><b>${held[what].toLocaleString("en-US")}</b> ${words}<progress value="${held[what]}" max="${listed[what] || 1}" aria-hidden="true"></progress></li>`;
};

const completeness = (holdings: Holdings): Part => {
  const { verdict, gaps, moreGaps = 0, missingFiles, outdated } = holdings;
  const lacks = [
    ...missingFiles.map((files) =>
      lack(`${count(files.amount, "file")} ${fileWords[files.state]}`, files),
    ),
    ...gaps.map(gapItem),
  ];
  return html`${verdict && html`<p>${joined(verdicts[verdict], " ")}</p>`}
    <ul class="shares">${(["threads", "posts", "files"] as const).map((what) => share(holdings, what))}</ul>
    ${lacks.length > 0 && html`<ul class="lacks">${lacks}${moreGaps > 0 && html`<li>And ${count(moreGaps, "more gap")}.</li>`}</ul>`}
    ${outdated && html`<p class="quiet">The archive has changed since this count. Load the page again in a while for a new one.</p>`}`;
};

export interface StatusContent {
  readonly board: Board;
  readonly activity: Activity;
  /** Left out while they are being counted. */
  readonly holdings?: Holdings;
}

/** How complete a board's copy is, and how busy the board was. */
export const statusPage = (
  setting: Setting,
  { board, activity, holdings }: StatusContent,
): string =>
  framed(setting, {
    title: `Status – ${boardTitle(board)}`,
    board: boardRef(board),
    content: html`${boardHeading(setting, board, "status")}
      <section class="panel status"><h2>Completeness</h2>${
        holdings
          ? completeness(holdings)
          : html`<p>The board is being counted. Load the page again in a while.</p>`
      }</section>
      <section class="panel status"><h2>Activity</h2>${activityChart(activity)}</section>`,
  });
