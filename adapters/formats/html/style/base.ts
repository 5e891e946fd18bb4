/** Type, controls, and the frame round every page. */
export const base = `
:root {
  --width: 58rem;
  scroll-padding-top: 4.5rem;
  -webkit-text-size-adjust: 100%;
}
.wide { --width: 84rem; }
* { box-sizing: border-box; }
body {
  display: flex; flex-direction: column; min-height: 100vh; margin: 0;
  background: var(--page); color: var(--ink); overflow-wrap: anywhere;
  font: 1rem/1.55 var(--font);
}
[data-theme^=yotsuba] body { background: linear-gradient(var(--dawn), var(--page)) top / 100% 12rem no-repeat var(--page); }
h1, h2, p, figure, dl, dd, ul, ol { margin: 0; padding: 0; }
ul, ol { list-style: none; }
h1 { font-size: 1.65rem; line-height: 1.25; letter-spacing: -.015em; }
h2 { font-size: 1.05rem; line-height: 1.35; }
a { color: var(--link); text-decoration: none; }
a:hover, .body a:not(.quote), p a:not(.button), .foot a { text-decoration: underline; text-underline-offset: .15em; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
code, pre { font: .875em/1.5 var(--mono); }
code { padding: .1em .35em; border-radius: 4px; background: var(--sunk); }
pre { margin: .5rem 0; padding: .7rem .9rem; overflow-x: auto; border-radius: var(--round); background: var(--sunk); white-space: pre; }
pre code { padding: 0; font: inherit; }
mark { border-radius: 3px; background: var(--marked); color: var(--ink); }
summary { width: fit-content; cursor: pointer; color: var(--soft); font-size: .85rem; }
input, select, .button {
  min-width: 0; padding: .45rem .8rem; border: 1px solid var(--line); border-radius: var(--round);
  background: var(--card); color: inherit; font: inherit; line-height: 1.3;
}
input::placeholder { color: var(--soft); }
.button { display: inline-block; flex: none; cursor: pointer; font-size: .9rem; font-weight: 550; }
.button:hover { border-color: var(--accent); color: var(--accent); text-decoration: none; }
.button.main { border-color: var(--accent); background: var(--accent); color: var(--card); }
.quiet { color: var(--soft); font-size: .9rem; }
.skip { position: absolute; top: -4rem; left: 1rem; z-index: 3; padding: .6rem 1rem; background: var(--card); }
.skip:focus { top: .5rem; }
main, .bar > div, .board-list, .foot { width: 100%; max-width: var(--width); margin: 0 auto; padding: 0 1.25rem; }
main { flex: 1; }
main > *, section > h2 { margin-bottom: 1rem; }
section { margin-top: 2rem; }
.bar { position: sticky; top: 0; z-index: 2; border-bottom: 1px solid var(--line); background: var(--card); }
.bar > div { display: flex; align-items: center; gap: 1rem; height: 3.25rem; }
.bar form { flex: 0 1 17rem; min-width: 6rem; margin-left: auto; }
.bar input { width: 100%; text-overflow: ellipsis; padding-block: .35rem; background: var(--page); font-size: .9rem; }
.brand { display: flex; flex: none; align-items: center; gap: .5rem; color: var(--ink); font-size: 1.1rem; font-weight: 750; letter-spacing: -.02em; }
.brand:hover { text-decoration: none; }
.brand rect { fill: var(--accent); }
.brand path { fill: none; stroke: var(--card); stroke-width: 2.2; stroke-linecap: round; stroke-linejoin: round; }
.trail { display: flex; gap: .5rem; min-width: 0; padding-left: 1rem; border-left: 1px solid var(--line); color: var(--soft); font-size: .9rem; }
.trail > * { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.trail > :last-child { flex: none; max-width: 12rem; font-weight: 650; }
.board-list { padding-top: .6rem; word-spacing: -.15em; color: var(--soft); font-size: .85rem; }
.board-list a { display: inline-block; padding: .15rem .3rem; }
.board-list [aria-current] { font-weight: 700; }
.lead { display: grid; gap: .35rem; margin-top: 1.75rem; margin-bottom: 1.25rem; }
.slug { color: var(--accent); }
.badge {
  --tone: var(--soft); padding: .08rem .5rem; border-radius: 1rem; color: var(--tone);
  background: color-mix(in srgb, var(--tone) 8%, var(--card)); font-size: .75rem; font-weight: 600;
}
span.badge { display: inline-block; }
.good { --tone: var(--green); }
.warn { --tone: var(--amber); }
.bad { --tone: var(--red); }
.notice { padding: .6rem .9rem; border-left: 3px solid var(--tone, var(--amber)); border-radius: 0 var(--round) var(--round) 0; background: var(--card); font-size: .9rem; }
.empty { padding: 4rem 1rem; text-align: center; color: var(--soft); }
.empty h1, .empty h2 { margin-bottom: .5rem; color: var(--ink); }
.way { margin-top: 1.5rem; }
.pager { display: flex; align-items: center; gap: 1rem; margin-top: 1.5rem; color: var(--soft); font-size: .9rem; }
.pager > span { flex: 1; text-align: center; }
.pager .button { flex: 0 1 auto; color: var(--ink); }
.numbered { flex-wrap: wrap; justify-content: center; gap: .5rem; }
.numbered ol { display: flex; flex-wrap: wrap; align-items: center; justify-content: center; gap: .15rem; }
.numbered ol a { display: block; min-width: 2.1rem; padding: .4rem .45rem; border-radius: var(--round); text-align: center; font-variant-numeric: tabular-nums; }
.numbered ol [aria-current] { background: var(--accent); color: var(--card); font-weight: 650; }
.numbered p { flex: 100%; text-align: center; font-size: .8rem; }
.foot { display: flex; flex-wrap: wrap; gap: .25rem 1.5rem; padding-block: 2rem 1.5rem; color: var(--soft); font-size: .8rem; }
.foot > :first-child { flex: 100%; }
.choice :is(a, button) { display: inline-block; padding: .25rem; border: 0; background: none; color: var(--link); font: inherit; text-decoration: underline; cursor: pointer; }
.choice [aria-current=true] { color: var(--ink); font-weight: 700; text-decoration: none; }
@media (scripting: none) { .scripted { display: none; } }
@media (max-width: 40rem) {
  main, .bar > div, .board-list, .foot { padding-inline: .7rem; }
  h1 { font-size: 1.35rem; }
  .bar { position: static; }
  .bar > div { gap: .7rem; }
  .bar input { font-size: 1rem; }
  .trail { flex: none; padding-left: .7rem; }
  .trail > bdi { display: none; }
  .trail > :last-child { max-width: 7rem; }
  .button { padding-block: .65rem; }
  .numbered ol { flex: 100%; order: -1; }
  :root { scroll-padding-top: 1rem; }
}
@media print {
  .bar, .board-list, .pager, .foot { display: none; }
  .post { break-inside: avoid; }
}
`;
