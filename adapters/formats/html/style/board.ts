/** A board's heading, its index and its status. */
export const board = `
.lead.board { grid-template-columns: minmax(0, 1fr) auto; column-gap: 1.5rem; }
.lead.board > * { grid-column: 1; }
.lead.board > .small-chart { grid-area: 1 / 2 / span 2; align-self: end; color: var(--soft); font-size: .85rem; text-align: center; }
.bars { display: block; width: 100%; border-bottom: 1px solid var(--line); fill: var(--accent); }
.small-chart .bars { height: 2rem; min-width: 14rem; contain: inline-size; opacity: .75; }
.lead.board > .board-tabs { display: flex; flex-wrap: wrap; grid-column: 1 / -1; border-bottom: 1px solid var(--line); }
.board-tabs a { margin-bottom: -1px; padding: .45rem .9rem; border-bottom: 2px solid transparent; color: var(--soft); font-size: .93rem; }
.board-tabs [aria-current] { border-color: var(--accent); color: var(--ink); font-weight: 650; }
.thread + .thread { padding-top: 1rem; border-top: 1px solid var(--line); }
.thread > .post + .post { margin-left: 2rem; }
.omitted { margin-top: .5rem; color: var(--soft); font-size: .87rem; }
.status { display: grid; gap: .9rem; margin-top: 0; }
.status > h2 { margin: 0; }
.shares { display: grid; grid-template-columns: repeat(auto-fit, minmax(11rem, 1fr)); gap: .8rem 1.5rem; color: var(--soft); font-size: .9rem; }
.shares b { color: var(--ink); font-size: 1.4rem; font-variant-numeric: tabular-nums; }
.shares progress { display: block; width: 100%; height: .4rem; overflow: hidden; appearance: none; border: 0; border-radius: var(--round); background: var(--line); }
.shares ::-webkit-progress-bar { background: none; }
.shares ::-webkit-progress-value { background: var(--green); }
.shares ::-moz-progress-bar { background: var(--green); }
.lacks li { padding: .45rem 0; border-top: 1px solid var(--line); font-size: .9rem; }
.lacks small { display: block; color: var(--soft); font-size: inherit; }
.chart .bars { height: 9rem; margin-bottom: .5rem; }
.chart rect:hover { fill: var(--ink); }
.figures { margin-top: .5rem; font-size: .87rem; font-variant-numeric: tabular-nums; text-align: right; }
.figures :is(th, td) { padding-right: 1.5rem; }
@media (max-width: 40rem) {
  .lead.board { grid-template-columns: minmax(0, 1fr); }
  .lead.board > .small-chart { grid-area: auto; order: 1; justify-self: stretch; }
  .small-chart .bars { height: 1.4rem; }
  .thread > .post + .post { margin-left: .5rem; }
  .omitted { clear: both; padding-top: .3rem; }
  .thread > .post > header { font-size: .78rem; }
}
`;
