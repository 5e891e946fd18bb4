/** The imageboard themes are dense unless the reader asks for room. */
const root = `:is([data-layout=dense], :is([data-theme^=yotsuba], [data-theme=tomorrow]):not([data-layout=roomy]))`;

/** An imageboard's own layout: small type, the whole window, and boxes that hug their text. */
export const dense = `
${root} {
  scroll-padding-top: 1rem;
  & body { --width: 100%; font-size: .85rem; line-height: 1.3; }
  & :is(main, .bar > div, .board-list, .foot) { padding-inline: .6rem; }
  & .bar { position: static; border: 0; background: none; }
  & .bar > div { height: 2.4rem; }
  & .bar input { padding-block: .2rem; background: var(--card); }
  & .board-list { padding-top: 0; }
  & .lead { justify-items: center; gap: .2rem; margin-block: .5rem; text-align: center; }
  & .lead .tools { justify-content: center; }
  & .lead h1 { color: var(--accent); }
  & .lead.board { grid-template-columns: minmax(0, 1fr); }
  & .small-chart .bars { height: 1.3rem; }
  & .lead.board > .board-tabs { justify-self: stretch; }
  & .board-tabs a { padding: .3rem .7rem; font-size: inherit; }
  & .quiet { font-size: .8rem; }
  & main > .status { max-width: 60rem; margin-inline: auto; }
  & .posts { display: flow-root; }
  & .posts > * { margin-bottom: 4px; }
  & .post:not(.large, .preview) { width: fit-content; max-width: 100%; }
  & .post { padding: .3rem .7rem .5rem; border-width: 0 1px 1px 0; border-radius: 2px; }
  & .post.preview { border: 1px solid var(--soft); font-size: inherit; }
  & .post.deleted { border-width: 1px; }
  & .post:is(:target, :has(> :target)) { background: var(--lit); box-shadow: none; }
  & .post .inlined > .post { width: auto; border: 0; }
  & .post > header { gap: 0 .4rem; margin-bottom: .25rem; color: var(--ink); font-size: inherit; }
  & .post > header > .subject { flex: 0 1 auto; order: 0; margin: 0; font-size: inherit; }
  & .post > header > .number { margin-left: 0; color: inherit; }
  & .post .words { margin: .45rem 1rem 0; }
  & .post .backlinks { padding-top: .3rem; font-size: .75rem; }
  & .post .files.single:not(:has(.open, .sound)) { margin: .15rem 1.1rem .2rem .3rem; }
  & .post .face { border-radius: 0; }
  /* With its width left alone, a picture has its place before it loads. */
  & .post:not(.opening) .file:not(.open) .face img { height: auto; max-width: 125px; max-height: 125px; object-position: left; background: none; }
  & .omitted { margin: .5rem 1rem 0; font-size: inherit; }
  & main > .thread { margin-bottom: .5rem; }
  & .thread + .thread { padding-top: .5rem; }
  & .thread > .post + .post { margin-left: 0; }
  & .cards { gap: .4rem; }
  & .cards.imageboard { --least: 10.5rem; }
  & .cards.booru { --least: 9.5rem; }
  & .cards > li > a { gap: .15rem; }
  & .cards :is(h2, p) { font-size: .8rem; line-height: 1.3; }
  & .cards.imageboard > li > a { text-align: center; }
  & .cards h2 { color: var(--subject); }
  & .cards:is(.imageboard, .booru) :is(.face > img, .tile) { height: 8.5rem; }
  @media (width > 40rem) {
    /* A lone file's name is a line of the post, above the picture that the text flows round. */
    & .post .files.single:not(:has(.open, .sound)) {
      &, & .file { display: contents; }
      & figcaption { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 .5rem; contain: none; margin: 0 0 0 1rem; font-size: .78rem; }
      & .file-name { max-width: 20rem; line-height: 1.5rem; text-decoration: underline; }
      & .face { float: left; margin: 0 1.1rem .3rem 1rem; }
    }
    /* Or a box would be as wide as its text alone, and the picture would make that wrap. */
    & .post:not(.opening) > .files.single + .words { display: flow-root; }
    & .lead.board { position: relative; }
    & .lead.board > .small-chart { position: absolute; right: 0; bottom: .15rem; grid-area: auto; }
    & .lead.board > p { max-width: 45rem; padding-bottom: .5rem; }
    /* The opening post lies on the page, and the replies flow round its picture. */
    & .posts > .opening:not(.large, .deleted) { display: block; width: auto; overflow: visible; padding: 0; border: 0; background: none; }
    & .posts > .opening .backlinks { clear: none; }
    & .posts > .post:not(.opening) { margin-left: 1.2rem; max-width: calc(100% - 1.2rem); }
  }
  @media (width <= 40rem) {
    & body { font-size: .9rem; }
    & .post:not(.large, .preview) { width: auto; }
    & .post > header { font-size: .78rem; }
    & .post .words, & .omitted { margin-inline: 0; }
    & .cards.imageboard { --least: 9.5rem; }
  }
}
`;
