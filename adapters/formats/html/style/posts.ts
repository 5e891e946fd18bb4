/** Posts, their text and their files. */
export const posts = `
.posts { display: grid; grid-template-columns: minmax(0, 1fr); gap: .6rem; }
.post { display: flow-root; overflow: clip; padding: .7rem 1rem .8rem; border: 1px solid var(--line); border-radius: var(--round); background: var(--card); }
.post.opening { border-top: 3px solid var(--accent); }
.post.deleted { border-color: color-mix(in srgb, var(--red) 45%, var(--line)); border-style: dashed; background: color-mix(in srgb, var(--red) 5%, var(--card)); }
.old { position: absolute; scroll-margin-top: .8rem; }
.post:is(:target, :has(> :target)) { border-color: var(--accent); box-shadow: 0 0 0 3px color-mix(in srgb, var(--accent) 25%, transparent); }
.post.preview { position: fixed; z-index: 4; width: max-content; max-width: min(38rem, 100vw - 1rem); max-height: 60vh; box-shadow: 0 10px 32px var(--shadow); font-size: .93rem; pointer-events: none; }
.post > header { display: flex; flex-wrap: wrap; align-items: baseline; gap: .1rem .55rem; margin-bottom: .4rem; color: var(--soft); font-size: .83rem; }
.name { color: var(--name); font-weight: 650; }
.name:empty { display: none; }
.trip { color: var(--name); font-family: var(--mono); }
.capcode { color: var(--red); font-weight: 700; }
.poster { padding: 0 .4rem; border-radius: 4px; background: color-mix(in srgb, currentColor 8%, var(--card)); font: .75rem/1.6 var(--mono); }
.hue0 { color: var(--green); } .hue1 { color: var(--teal); } .hue2 { color: var(--blue); } .hue3 { color: var(--violet); }
.hue4 { color: var(--pink); } .hue5 { color: var(--red); } .hue6 { color: var(--amber); } .hue7 { color: var(--ink); }
.number { margin-left: auto; color: var(--soft); font-variant-numeric: tabular-nums; }
.subject { flex: 100%; order: 1; margin-top: .25rem; color: var(--subject); }
.subject a { color: inherit; }
.words > * + * { margin-top: .5rem; }
.body { white-space: pre-wrap; }
.body blockquote { display: flow-root; margin: .4rem 0; padding-left: .8rem; border-left: 3px solid var(--line); color: var(--soft); }
.greentext { color: var(--green); }
.pinktext { color: var(--pink); }
.heading, .ban { color: var(--red); font-weight: 700; }
.art { font: 1rem/1.125 Mona, IPAMonaPGothic, "MS PGothic", sans-serif; }
.spoiler { border-radius: 3px; background: var(--sunk); cursor: help; }
.spoiler:not(:hover, :focus-within) { background: var(--hidden); }
.spoiler:not(:hover, :focus-within), .spoiler:not(:hover, :focus-within) * { color: transparent; }
.spoiler:not(:hover, :focus-within) :not(.spoiler) { background: none; }
a.quote { color: var(--quote); text-decoration: underline; text-decoration-color: color-mix(in srgb, currentColor 45%, transparent); text-underline-offset: .15em; }
.quote small { font-size: .7em; font-weight: 700; }
.quote.far::after { content: "\\2009→"; }
.quote.dead { text-decoration: line-through; }
span.quote { color: var(--soft); }
.backlinks { clear: both; padding-top: .45rem; color: var(--soft); font-size: .8rem; word-spacing: .25em; }
.files { display: flex; flex-wrap: wrap; align-items: flex-start; gap: .75rem; margin: .2rem 0 .5rem; }
.files.single:not(:has(.open, .sound)) { float: left; margin: .2rem 1rem 0 0; }
.file { display: flex; flex-direction: column; width: min-content; min-width: 7.5rem; max-width: 100%; }
.file figcaption { order: 1; display: grid; grid-template-columns: minmax(0, 1fr); justify-items: start; contain: inline-size; margin-top: .3rem; color: var(--soft); font-size: .72rem; line-height: 1.4; }
.file-name { max-width: 100%; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; unicode-bidi: isolate; }
.face { position: relative; display: block; overflow: hidden; border-radius: 6px; }
.file .face { width: max-content; max-width: 100%; }
a.face:hover { text-decoration: none; }
.face img { display: block; max-width: 200px; max-height: 200px; object-fit: scale-down; background: var(--sunk); }
.veiled { filter: blur(20px) saturate(.5); scale: 1.4; }
.stamp { position: absolute; top: 50%; left: 50%; translate: -50% -50%; padding: .15rem .6rem; border-radius: 2rem; background: var(--veil); color: var(--on-veil); font-size: .75rem; font-weight: 600; white-space: nowrap; }
.play { display: grid; place-content: center; width: 2.5rem; height: 2.5rem; }
.play::after { content: ""; margin-left: 3px; border: 8px solid transparent; border-left: 13px solid; border-right: 0; }
.tile { display: grid; place-content: center; width: 7.5rem; height: 5.5rem; padding: .4rem; background: var(--sunk); color: var(--soft); font-size: .72rem; text-align: center; }
.file summary { font-size: inherit; }
.tile b { font-size: 1.05rem; letter-spacing: .05em; }
.file.open, .file.sound, .file audio { width: 100%; }
.file.sound { max-width: 26rem; }
.file.open a.face > :not(.full) { display: none; }
.file.open [data-video]::before { content: "× Close"; font-size: .8rem; }
.file.open img, .file.open video { display: block; max-width: 100%; max-height: 88vh; border-radius: 6px; }
.large .file.open figcaption { display: flex; justify-content: center; gap: .7rem; }
.large .file.open img, .large .file.open video, .file.large img, .file.large video { margin: auto; }
.tags { display: flex; flex-wrap: wrap; gap: .3rem; }
.tag { display: block; padding: .1rem .55rem; border-radius: 6px; background: color-mix(in srgb, currentColor 8%, var(--card)); color: var(--blue); font-size: .83rem; }
.tag.maker { color: var(--red); }
.tag.character { color: var(--green); }
.tag.series { color: var(--violet); }
.tag.meta { color: var(--amber); }
.tag small { color: var(--soft); }
.facts, .history dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .15rem .9rem; font-size: .87rem; }
dt { color: var(--soft); }
.history { clear: both; padding-top: .45rem; }
.history li { margin-top: .5rem; padding: .5rem .8rem; border-radius: 8px; background: var(--page); }
.history dd { white-space: pre-wrap; }
ins, del { border-radius: 3px; background: color-mix(in srgb, currentColor 8%, var(--card)); }
ins { color: var(--green); }
del { color: var(--red); }
@media (max-width: 40rem) {
  .post { padding-inline: .75rem; }
  .file { min-width: 6rem; }
  .file:not(.open) .face img { max-width: 7.5rem; height: auto; }
  .files.single:not(:has(.open, .sound)) { margin-right: .75rem; }
  .body pre { clear: both; }
  .backlinks { line-height: 2; }
}
`;
