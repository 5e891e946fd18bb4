import type { StoredFile } from "../../../core/model/file.ts";
import { fileFace, fileFacts, fileName, player } from "./attachment.ts";
import { cardGrid } from "./catalog-page.ts";
import { type Found, foundPosts } from "./found.ts";
import { framed } from "./frame.ts";
import { attribute, html, type Part } from "./markup.ts";
import type { FarQuotes } from "./quotes.ts";
import type { Setting } from "./setting.ts";

/** A file in one of the posts that have it. */
export interface Use extends Found {
  readonly file: StoredFile;
}

export interface FileContent {
  readonly first: Use;
  /** The start of a file of text. */
  readonly text: string | undefined;
  readonly uses: ReadonlyArray<Found>;
  readonly far: FarQuotes;
  readonly pages: Part;
  /** Left out if the file is not a picture. */
  readonly similar: ReadonlyArray<Use> | undefined;
}

const likeness = (setting: Setting, { file, post, thread }: Use): Part => {
  const links = setting.links.file(file, post, thread);
  return html`<li><a${attribute("href", links.page)}><span class="face">${fileFace(file, links, 300)}</span><small>${fileFacts(file)}</small></a></li>`;
};

export const similarSection = (
  setting: Setting,
  similar: ReadonlyArray<Use>,
): Part =>
  html`<section id="similar"><h2>Similar pictures</h2>${
    similar.length > 0
      ? cardGrid(
          "booru",
          similar.map((use) => likeness(setting, use)),
        )
      : html`<p class="quiet">None found in the archive.</p>`
  }</section>`;

export const filePage = (
  setting: Setting,
  { first, text, uses, far, pages, similar }: FileContent,
): string => {
  const { file } = first;
  const links = setting.links.file(file, first.post, first.thread);
  const whole = player(file, links);
  const shown =
    text !== undefined
      ? html`<pre>${text}</pre>`
      : html`<figure class="file open large">${whole || html`<span class="face still">${fileFace({ ...file, spoiler: false }, links, 400)}</span>`}</figure>`;
  return framed(setting, {
    title: fileName(file),
    content: html`<header class="lead"><h1><bdi>${fileName(file)}</bdi></h1><p class="quiet">${fileFacts(file)}</p></header>
      <div class="panel">${shown}<dl class="facts">
        <dt>Type</dt><dd>${file.mime ?? "unknown"}</dd>
        <dt>SHA-256</dt><dd><code>${file.sha256}</code></dd>
        <dt>MD5</dt><dd><code>${file.md5}</code></dd>
      </dl><a class="button" href="${links.bytes}" download>Download</a></div>
      ${similar && similarSection(setting, similar)}
      <section id="uses"><h2>Where it was posted</h2>${foundPosts(setting, uses, far)}${pages}</section>`,
  });
};
