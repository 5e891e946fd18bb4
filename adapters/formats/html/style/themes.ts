/**
 * Every colour, once for each theme. Each colour of text is readable (4.5:1) on
 * `--page`, `--card`, `--sunk`, `--lit` and `--dawn`,
 * and `--card` is on `--accent`.
 */
export const themes = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f6f2ea, #141519);
  --card: light-dark(#fffdf9, #1d1f25);
  --sunk: light-dark(#eee8dc, #282b33);
  --lit: light-dark(#fdeccb, #372c20);
  --line: light-dark(#e0d8c8, #30333c);
  --ink: light-dark(#27221c, #e4e1da);
  --soft: light-dark(#655c50, #a8a59e);
  --accent: light-dark(#a53a17, #f29a6b);
  --green: light-dark(#35680e, #a3c96b);
  --teal: light-dark(#126452, #6fcab1);
  --blue: light-dark(#2558a8, #8db4f0);
  --violet: light-dark(#8038a8, #cba2ee);
  --pink: light-dark(#aa2b5e, #f096b8);
  --red: light-dark(#ad231c, #f48c84);
  --amber: light-dark(#7d5000, #e6b959);
  --link: var(--accent);
  --quote: var(--accent);
  --name: var(--teal);
  --subject: var(--blue);
  --marked: light-dark(#ffe28a, #5c4810);
  --hidden: light-dark(#3a342c, #4a4e59);
  --shadow: light-dark(#3a2a1026, #000a);
  --veil: #000c;
  --on-veil: #fff;
  --dawn: var(--page);
  --round: 8px;
  --font: system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
[data-theme=light], [data-theme^=yotsuba] { color-scheme: light; }
[data-theme=dark], [data-theme=tomorrow] { color-scheme: dark; }
[data-theme^=yotsuba], [data-theme=tomorrow] { --round: 2px; --font: Arial, Helvetica, "Liberation Sans", sans-serif; }
[data-theme^=yotsuba] {
  --green: #3f6205; --teal: #0a6238; --blue: #1c3fa8; --violet: #70309a; --pink: #9c2456; --red: #a51616; --amber: #714800;
}
[data-theme=yotsuba] {
  --page: #fffdec; --card: #f2e2d5; --sunk: #ebd7c8; --lit: #f5cfba; --line: #d6b9a9; --dawn: #fddcb8;
  --ink: #6e0f0a; --soft: #75463a; --accent: #8f1a10; --link: #1a22b8; --quote: #17207f; --subject: #a80f28;
}
[data-theme=yotsuba-blue] {
  --page: #eff2fe; --card: #d9def2; --sunk: #d0d7ee; --lit: #e6cfe2; --line: #b3bedb; --dawn: #d3d8f0;
  --ink: #12131a; --soft: #474e68; --accent: #9e1412; --link: #30356e; --quote: #a51212; --subject: #16146a;
}
[data-theme=tomorrow] {
  --page: #1c1e21; --card: #292b30; --sunk: #31343a; --lit: #27354a; --line: #3b3e45;
  --ink: #c9ccca; --soft: #a6aaab; --accent: #90b1d0; --name: #c9ccca; --subject: #c3a6cd;
  --green: #b7c06c; --teal: #8cc2ba; --blue: #90b1d0; --violet: #c3a6cd; --pink: #e5a0b6; --red: #ec9694; --amber: #edc679;
}
`;
