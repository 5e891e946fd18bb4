import { createHash } from "node:crypto";
import { html, type Part, verbatim } from "./markup.ts";
import { pageScript } from "./script.ts";
import { style, threadStyle } from "./style/index.ts";

const icon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><rect width="24" height="24" rx="7" fill="#b0401b"/><path d="m7 12 5-5 5 5M7 17.5l5-5 5 5" fill="none" stroke="#fff" stroke-width="2.2" stroke-linecap="round" stroke-linejoin="round"/></svg>\n`;

/** What pages load besides the archive's files, by name. */
export const assets = {
  "style.css": { type: "text/css", text: style },
  "page.js": {
    type: "text/javascript",
    get text() {
      return pageScript();
    },
  },
  "icon.svg": { type: "image/svg+xml", text: icon },
};
export type AssetName = keyof typeof assets;

/** A content security policy that admits `sources` and nothing else. */
export const policy = (sources: Readonly<Record<string, string>>): string =>
  Object.entries({
    "default-src": "'none'",
    "base-uri": "'none'",
    "form-action": "'none'",
    ...sources,
  })
    .map((rule) => rule.join(" "))
    .join("; ");

/** The script is not deferred, as it sets the theme of a static site. */
export const linkedAssets = (address: (name: AssetName) => string): Part =>
  html`<link rel="stylesheet" href="${address("style.css")}">
    <link rel="icon" href="${address("icon.svg")}">
    <script src="${address("page.js")}"></script>`;

// To some browsers, no file in a folder has the same origin as another.
const beside = "'self' file:";

/** For a page that is read from a folder, where no header can carry a policy. */
export const folderPolicy = (styles = beside, scripts = beside): Part =>
  html`<meta http-equiv="Content-Security-Policy" content="${verbatim(
    policy({
      "img-src": beside,
      "media-src": beside,
      "style-src": styles,
      "script-src": scripts,
      "connect-src": "'self'",
      "form-action": beside,
    }),
  )}">`;

const hashSource = (text: string): string =>
  `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/** A head that needs no other file. */
export const inlineAssets = (): Part => [
  folderPolicy(hashSource(threadStyle), hashSource(pageScript())),
  html`<style>${verbatim(threadStyle)}</style><script>${verbatim(pageScript())}</script>`,
];
