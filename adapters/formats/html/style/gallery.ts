/** The dialog that shows a page's pictures and videos one by one. */
export const gallery = `
:root:has(.gallery[open]) { overflow: hidden; }
.gallery { width: 100%; max-width: none; height: 100%; max-height: none; margin: 0; padding: 0; border: 0; outline: 0; background: var(--page); color: var(--ink); overscroll-behavior: none; }
.gallery[open] { display: grid; grid-template: minmax(0, 1fr) auto / minmax(0, 1fr); }
.gallery .stage { display: grid; grid-template: minmax(0, 1fr) / minmax(0, 1fr); place-items: center; overflow: hidden; }
.gallery .stage > * { max-width: 100%; max-height: 100%; }
.gallery .controls { display: flex; flex-wrap: wrap; align-items: center; gap: .4rem .6rem; padding: .5rem .8rem; border-top: 1px solid var(--line); background: var(--card); font-size: .87rem; }
.gallery .shown { display: flex; flex: 1 1 12rem; gap: .8rem; min-width: 0; white-space: nowrap; }
.gallery .shown > * { flex: none; }
.gallery .shown > .file-name { flex: 0 1 auto; }
@media (max-width: 40rem) {
  .gallery .shown { flex-basis: 100%; }
  .gallery .controls > .button { flex: 1; white-space: nowrap; }
}
`;
