import { count } from "../../../core/base/units.ts";
import type { Post } from "../../../core/model/post.ts";
import { html, type Part } from "./markup.ts";
import { day } from "./words.ts";

/** Numbers of posts, by the UTC day since 1970. */
export type Activity = ReadonlyMap<number, number>;

const dayLength = 86_400_000;

export const addActivity = (
  days: Map<number, number>,
  posts: ReadonlyArray<Post>,
): void => {
  for (const { time } of posts) {
    const at = Math.floor(time / dayLength);
    days.set(at, (days.get(at) ?? 0) + 1);
  }
};

const dateOf = (days: number) => new Date(days * dayLength);

/** Finest first. `of` numbers the period that a day lies in; `start` is a period's time. */
const periods = [
  {
    name: "day",
    of: (days: number) => days,
    start: (at: number) => at * dayLength,
    label: day,
  },
  {
    name: "week",
    // 1970 began on a Thursday.
    of: (days: number) => Math.floor((days + 3) / 7),
    start: (at: number) => (at * 7 - 3) * dayLength,
    label: (time: number) => `the week of ${day(time)}`,
  },
  {
    name: "month",
    of: (days: number) =>
      dateOf(days).getUTCFullYear() * 12 + dateOf(days).getUTCMonth(),
    start: (at: number) => Date.UTC(0, at - 1900 * 12),
    label: (time: number) => day(time).replace(/^\d+\s/, ""),
  },
  {
    name: "year",
    of: (days: number) => dateOf(days).getUTCFullYear(),
    start: (at: number) => Date.UTC(at, 0),
    label: (time: number) => day(time).replace(/^.*\s/, ""),
  },
] as const;

const mostBars = 130;

/** The periods that have posts, oldest first, in the finest unit that a chart has room for. */
export const periodsOf = (activity: Activity) => {
  // Day 0 is that of the posts that could not be read.
  const days = [...activity].filter(([at]) => at > 0).sort(([a], [b]) => a - b);
  const [first = 0, last = 0] = [days[0]?.[0], days.at(-1)?.[0]];
  const period =
    periods.find(({ of }) => of(last) - of(first) < mostBars) ?? periods[3];
  const sums = new Map<number, number>();
  for (const [at, posts] of days) {
    const within = period.of(at);
    sums.set(within, (sums.get(within) ?? 0) + posts);
  }
  const bars = [...sums].map(([at, posts]) => ({
    place: at - period.of(first),
    start: period.start(at),
    posts,
  }));
  return { period, bars, from: first * dayLength, to: last * dayLength };
};

/** So that a young board's bars are bars, and no wall. */
const leastPlaces = 30;

const drawn = (activity: Activity, titled: boolean) => {
  const { period, bars, from, to } = periodsOf(activity);
  const last = bars.at(-1);
  if (last === undefined) return undefined;
  const peak = bars.reduce((most, bar) =>
    bar.posts > most.posts ? bar : most,
  );
  const span = from === to ? day(from) : `${day(from)} to ${day(to)}`;
  const busiest =
    bars.length > 1
      ? `The busiest ${period.name} was ${period.label(peak.start)}, with ${count(peak.posts, "post")}.`
      : `${count(peak.posts, "post")} in all.`;
  const places = Math.max(last.place + 1, leastPlaces);
  const shift = (places - last.place - 1) / 2;
  const shapes = bars.map(({ place, start, posts }) => {
    const height = Math.max(2, Math.round((100 * posts) / peak.posts));
    return html`<rect x="${(place + shift) * 10 + 1}" y="${100 - height}" width="8" height="${height}">${titled && html`<title>${count(posts, "post")}: ${period.label(start)}</title>`}</rect>`;
  });
  const svg = html`<svg class="bars" viewBox="0 0 ${places * 10} 100" preserveAspectRatio="none" role="img" aria-label="Posts by ${period.name}, ${span}. ${busiest}">${shapes}</svg>`;
  return { svg, span, busiest, period, bars };
};

/** The chart at the size of a heading, with the board's total. */
export const smallChart = (activity: Activity): Part => {
  const chart = drawn(activity, false);
  const posts = [...activity.values()].reduce((sum, more) => sum + more, 0);
  return (
    chart &&
    html`${chart.bars.length > 1 && chart.svg}<small>${count(posts, "post")}, ${chart.span}</small>`
  );
};

/** The chart in full, with its figures as a table. */
export const activityChart = (activity: Activity): Part => {
  const chart = drawn(activity, true);
  if (chart === undefined) return html`<p>No post has a date.</p>`;
  const { svg, span, busiest, period, bars } = chart;
  return html`<figure class="chart">${svg}<figcaption class="quiet">Posts by ${period.name}, ${span}. ${busiest}</figcaption></figure>
    <details><summary>As a table</summary><table class="figures"><tr><th>The ${period.name} from</th><th>Posts</th></tr>${bars.map(
      ({ start, posts }) =>
        html`<tr><td>${day(start)}</td><td>${posts.toLocaleString("en-US")}</td></tr>`,
    )}</table></details>`;
};
