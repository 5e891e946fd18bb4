/** A thread's tools, and what the script adds to posts. */
export const reading = `
.tools { display: flex; flex-wrap: wrap; gap: .4rem; margin-top: .3rem; }
.tools:empty { display: none; }
.tools .button { padding: .3rem .7rem; color: var(--ink); font-size: .8rem; }
.tools .button:hover, .tools .button[aria-pressed=true] { border-color: var(--accent); color: var(--accent); }
button.plain { padding: .3rem 0; border: 0; background: none; color: var(--link); font: inherit; cursor: pointer; }
button.plain:hover { text-decoration: underline; }
.inlined { display: flow-root; overflow: clip; margin: .4rem 0; border: 1px solid var(--line); border-left: 3px solid var(--quote); border-radius: var(--round); background: var(--card); white-space: normal; }
.post > .inlined { clear: both; }
.inlined > .way-out { display: flex; align-items: center; justify-content: space-between; gap: 1rem; padding: 0 .6rem; background: var(--page); font-size: .8rem; }
.way-out > * { min-height: 1.6rem; align-content: center; }
.posts .inlined > .post { width: auto; max-width: none; margin: 0; padding: .5rem .6rem; border: 0; background: none; box-shadow: none; }
.body .inlined :is(header, figcaption) a:not(:hover) { text-decoration: none; }
a.quote[aria-expanded=true] { color: var(--soft); text-decoration-style: dotted; }
.posts .post.lit, .posts .post.by-poster { background: var(--lit); }
.posts .post.by-poster { box-shadow: inset 3px 0 var(--accent); }
.poster[role=button] { cursor: pointer; }
.poster small { font-size: inherit; }
.poster-bar { position: fixed; z-index: 3; bottom: 1rem; left: 50%; translate: -50%; display: flex; align-items: center; gap: .4rem; width: max-content; max-width: calc(100vw - 1rem); padding: .4rem .5rem .4rem .9rem; border: 1px solid var(--line); border-radius: var(--round); background: var(--card); box-shadow: 0 6px 24px var(--shadow); font-size: .85rem; }
.poster-bar > span { margin-right: .3rem; }
.poster-bar .button { padding: .35rem .6rem; }
@media (max-width: 40rem) {
  .inlined { clear: both; }
  .posts .inlined > .post { padding-inline: .35rem; }
  .inlined .inlined .inlined { margin-inline: -.35rem; border-right: 0; border-left-width: 1px; border-radius: 0; }
  .way-out > * { min-height: 2.2rem; }
  .tools .button, .poster-bar .button { padding-block: .55rem; }
  .tools { gap: .25rem; }
  .tools .button { padding-inline: .35rem; font-size: .75rem; }
}
@media print { .tools, .poster-bar, .inlined > .way-out { display: none; } }
`;
