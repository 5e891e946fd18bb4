/** Boards, catalogs, search results and a file's page. */
export const lists = `
.cards, .boards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(var(--least), 100%), 1fr)); gap: .9rem; }
.cards { --least: 14rem; }
.cards > li > a, .boards > li, .panel { border: 1px solid var(--line); border-radius: var(--round); background: var(--card); }
.cards > li > a { display: flex; flex-direction: column; gap: .3rem; height: 100%; overflow: hidden; padding: .7rem .8rem; color: inherit; }
.cards > li > a:hover, .boards > li:hover { border-color: var(--accent); box-shadow: 0 4px 16px var(--shadow); text-decoration: none; }
.cards .face { flex: none; margin: -.7rem -.8rem .3rem; border-radius: 0; background: var(--sunk); }
.cards .face > img, .cards .tile { width: 100%; max-width: none; height: 10.5rem; max-height: none; }
.cards.imageboard .fills > img { object-fit: cover; }
.cards h2 { font-size: .97rem; }
.cards h2, .cards p { display: -webkit-box; overflow: hidden; -webkit-box-orient: vertical; -webkit-line-clamp: 2; }
.cards p { font-size: .87rem; line-height: 1.45; -webkit-line-clamp: 9; }
.cards .face ~ p { -webkit-line-clamp: 3; }
.cards small { margin-top: auto; padding-top: .2rem; color: var(--soft); font-size: .73rem; }
.cards.booru { --least: 12rem; gap: .6rem; }
.cards.booru > li > a { gap: 0; padding-bottom: .45rem; }
.cards.booru .face > img, .cards.booru .tile { height: 12rem; }
.cards.forum { --least: 100%; gap: .5rem; }
.cards.forum p { color: var(--soft); -webkit-line-clamp: 2; }
.boards { --least: 20rem; }
.boards > li { position: relative; display: flex; flex-direction: column; gap: .6rem; padding: 1rem 1.1rem; }
.boards h3 { margin: 0; font-size: 1.1rem; line-height: 1.3; }
.boards h3 a { color: inherit; text-decoration: none; }
.boards h3 a::after { content: ""; position: absolute; inset: 0; }
.totals { display: flex; flex-wrap: wrap; gap: .3rem 1.4rem; color: var(--soft); font-size: .75rem; }
.totals b { display: block; color: var(--ink); font-size: 1.05rem; line-height: 1.3; font-variant-numeric: tabular-nums; }
.health { padding-top: .6rem; border-top: 1px solid var(--line); color: var(--soft); font-size: .8rem; }
.health small { display: block; margin-top: .35rem; font-size: inherit; }
.controls { display: flex; flex-wrap: wrap; align-items: center; gap: .5rem; }
.controls input { flex: 1 1 12rem; }
.tabs { display: flex; flex-wrap: wrap; padding: 3px; border-radius: var(--round); background: var(--sunk); font-size: .85rem; }
.tabs a { padding: .3rem .75rem; border-radius: var(--round); color: var(--soft); }
.tabs [aria-current] { background: var(--card); color: var(--ink); font-weight: 600; }
.found > p { margin: .5rem .2rem .3rem; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.panel { padding: 1rem 1.1rem; }
.panel .file { margin-bottom: 1rem; }
.file.large > .still { margin: auto; }
details > .panel { margin-top: .6rem; }
.panel pre { max-height: 70vh; margin-top: 0; white-space: pre-wrap; }
.panel .facts code { padding: 0; background: none; }
.panel .button { margin-top: .8rem; }
.guide { display: grid; grid-template-columns: max-content 1fr; gap: .55rem 1.5rem; font-size: .92rem; }
.guide code { color: var(--ink); }
.contents { columns: 16rem; }
.contents li { padding: .2rem 0; }
@media (max-width: 40rem) {
  .cards, .cards.booru { --least: 9.5rem; gap: .5rem; }
  .cards .face > img, .cards .tile { height: 8rem; }
  .cards.booru .face > img, .cards.booru .tile { height: 9.5rem; }
  .tabs, .tabs a { flex: auto; text-align: center; }
  .tabs a { padding-block: .45rem; }
  .guide { grid-template-columns: 1fr; gap: .15rem; }
  .guide dd { margin-bottom: .6rem; }
}
`;
