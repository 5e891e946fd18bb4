/** The search page's forms, and the lines above its results. */
export const search = `
.finder label { display: grid; gap: .2rem; min-width: 0; }
.finder label > span { color: var(--soft); font-size: .8rem; font-weight: 550; }
.finder input, .finder select, .finder .button { min-height: 2.4rem; margin: 0; }
.finder input, .finder select { width: 100%; background: var(--page); }
.finder .first { display: flex; flex-wrap: wrap; align-items: end; gap: .6rem; }
.finder .first > label { flex: 1 1 10rem; }
.finder .first > label:first-child { flex: 3 1 18rem; }
.finder summary { margin-top: .6rem; }
.finder .fields { display: grid; grid-template-columns: repeat(auto-fill, minmax(9.25rem, 1fr)); gap: .6rem; margin-top: .6rem; }
.finder ::file-selector-button { margin-right: .7rem; padding: 0; border: 0; background: none; color: var(--link); font: inherit; font-weight: 550; cursor: pointer; }
.aids { display: flex; flex-wrap: wrap; gap: .4rem 1.5rem; }
.aids > [open] { flex: 100%; min-width: 0; }
.outcome { display: flex; flex-wrap: wrap; align-items: baseline; gap: .2rem .8rem; }
.outcome code { color: var(--ink); }
@media (max-width: 40rem) {
  .finder { padding: .7rem; }
  .finder .fields { grid-template-columns: 1fr 1fr; }
}
`;
