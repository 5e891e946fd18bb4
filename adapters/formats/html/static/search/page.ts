import { createRequire } from "node:module";
import type { Entry } from "../../../../../core/adapter/exporter.ts";
import { framed } from "../../frame.ts";
import { html } from "../../markup.ts";
import { guidePanel } from "../../search-page.ts";
import type { Setting } from "../../setting.ts";
import { searchPath } from "../links.ts";
import { type IndexedBoard, scriptPath } from "./layout.ts";
import { boardsEntry } from "./write.ts";

/** `main.ts` fills it in, the form included. */
const content = html`<header class="lead"><h1>Search</h1></header>
  <noscript><p class="notice">This search needs JavaScript, since no server stands behind this copy. Its other pages work without.</p></noscript>
  <div id="form"></div><details class="scripted"><summary>How to search</summary>${guidePanel}</details>
  <div id="status" aria-live="polite"></div><div id="results"></div>
  <div id="rest" hidden><p class="pager numbered"><button id="more" class="button">Find more</button></p></div>
  <script src="${scriptPath}" defer></script>`;

/** The search page at the top of a site, its script, and the list of the boards' volumes. */
export const searchEntries = (
  setting: Setting,
  boards: ReadonlyArray<IndexedBoard>,
): Entry[] => [
  {
    path: searchPath,
    text: framed(setting, { title: "Search", searching: true, content }),
  },
  { path: scriptPath, text: createRequire(import.meta.url)("#search-script") },
  boardsEntry(boards),
];
