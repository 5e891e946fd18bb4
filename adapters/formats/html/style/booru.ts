/** What surrounds a booru's picture: its tags, its notes and the way to the next. */
export const picture = `
.tag-groups { display: grid; align-content: start; gap: .9rem; margin-top: 1rem; }
.tag-groups h2, .notes h2 { color: var(--soft); font-size: .75rem; letter-spacing: .05em; text-transform: uppercase; }
.tag-groups .tags { margin-top: .3rem; }
.tag.species { color: var(--teal); }
.tag.fan { color: var(--pink); }
.frames { margin-top: .3rem; font-size: .85rem; text-align: center; }
.noted { position: relative; width: fit-content; margin: auto; }
.noted svg { position: absolute; inset: 0; width: 100%; height: 100%; pointer-events: none; }
.noted rect { fill: var(--on-veil); fill-opacity: .3; stroke: var(--veil); vector-effect: non-scaling-stroke; pointer-events: auto; cursor: help; }
.noted svg a:is(:hover, :focus) rect { fill-opacity: .08; stroke: var(--accent); stroke-width: 3; }
.post:has(.notes input:not(:checked)) .noted svg { display: none; }
.note { position: absolute; top: 0; left: 0; z-index: 3; width: max-content; max-width: min(24rem, 100vw - 1.5rem); padding: .4rem .65rem; border: 1px solid var(--line); border-radius: var(--round); background: var(--card); box-shadow: 0 6px 20px var(--shadow); font-size: .92rem; }
.note, .notes li { white-space: pre-line; }
.notes h2 { display: inline; margin-right: .6rem; }
.notes label { color: var(--soft); font-size: .8rem; }
.notes ol { padding-left: 1.7rem; list-style: decimal; font-size: .92rem; }
.notes li::marker { color: var(--soft); }
.notes li:target { background: var(--lit); }
.steps { display: grid; gap: .3rem; margin-bottom: .6rem; }
.steps > div { display: grid; grid-template-columns: 7.5rem minmax(0, 1fr) 7.5rem; align-items: center; gap: .6rem; border-radius: var(--round); background: var(--sunk); font-size: .88rem; text-align: center; }
.steps p { display: flex; justify-content: center; align-items: baseline; gap: .5rem; padding-block: .3rem; }
.steps p > :first-child { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.steps small { flex: none; color: var(--soft); }
.steps .button { padding: .3rem; white-space: nowrap; }
@media (min-width: 48.01rem) {
  .lead:has(~ .steps) { display: flex; flex-wrap: wrap; align-items: center; gap: .3rem 1rem; margin-block: .8rem .6rem; }
  .lead:has(~ .steps) .tools { margin: 0 0 0 auto; }
  .post.large:has(> .tag-groups) { display: grid; grid-template: repeat(5, auto) 1fr / 15rem minmax(0, 1fr); column-gap: 1.5rem; }
  .post.large:has(> .tag-groups) > * { grid-column: 2; }
  .post.large:has(> .tag-groups) > header { grid-column: 1 / -1; }
  .post.large:has(> .tag-groups) > .tag-groups { grid-area: 2 / 1 / span 5; margin-top: .2rem; }
  .tag-groups .tags { display: block; }
  .tag-groups .tag { display: flex; justify-content: space-between; align-items: baseline; gap: .6rem; padding: .12rem 0; background: none; font-size: .88rem; }
  .tag-groups .tag small { flex: none; }
}
@media (max-width: 48rem) {
  .tag-groups .tag { padding-block: .25rem; }
  .steps > div { grid-template-columns: 3rem minmax(0, 1fr) 3rem; }
  .steps .button { padding-block: .55rem; }
  .steps .button span { display: none; }
}
`;

/** A booru's lists: tags, the offers of its search box, and pools. */
export const booruLists = `
form:has(> .offers) { position: relative; }
.offers { position: absolute; z-index: 5; min-width: min(13rem, 100%); max-width: 30rem; padding: .25rem; border: 1px solid var(--line); border-radius: var(--round); background: var(--card); box-shadow: 0 8px 24px var(--shadow); font-size: .9rem; }
.offers li { display: flex; justify-content: space-between; align-items: baseline; gap: 1rem; padding: .4rem .55rem; border-radius: var(--round); cursor: pointer; }
.offers li:hover, .offers [aria-selected=true] { background: var(--lit); }
.offers small { flex: none; color: var(--soft); }
.offers-status { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
.tag-index .tags { display: block; columns: 15rem; column-gap: 2.5rem; }
.tag-index li { break-inside: avoid; }
.tag-index .tag { display: flex; justify-content: space-between; align-items: baseline; gap: .6rem; padding: .22rem 0; background: none; font-size: .92rem; }
.tag-index .tag small { flex: none; }
.pool-versions li { margin-top: .6rem; font-size: .9rem; }
`;
