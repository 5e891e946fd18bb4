import { excerpt } from "../../../core/base/printable.ts";
import { formatBytes } from "../../../core/base/units.ts";
import { bestOf, type File } from "../../../core/model/file.ts";
import { extensionFor } from "../../../core/model/media-type.ts";
import type { Post } from "../../../core/model/post.ts";
import type { ThreadRef } from "../../../core/model/thread.ts";
import { type Highlighter, highlighted } from "./body.ts";
import { kindOf } from "./file-kind.ts";
import { fileCause, fileNotice } from "./file-notice.ts";
import { attribute, html, joined, link, type Part } from "./markup.ts";
import type { FileLinks, Setting } from "./setting.ts";
import { playingTime } from "./words.ts";

export const fileLinks = (
  setting: Setting,
  file: File,
  post: Post,
  thread: ThreadRef,
): FileLinks => {
  const best = bestOf(file);
  if (best === undefined) return {};
  const links = setting.links.file(best, post, thread);
  return best === file ? links : { thumbnail: links.thumbnail };
};

export const fileName = (file: File): string =>
  excerpt(file.name, 255) || "file";

/** Size, dimensions and length, as far as they are known. */
export const fileFacts = (file: File): Part => {
  const size = file.size ?? file.claims.size;
  return joined(
    [
      size !== undefined && formatBytes(size),
      file.width && file.height ? `${file.width}×${file.height}` : false,
      file.duration ? playingTime(file.duration) : false,
    ],
    " · ",
  );
};

/** Reserves the picture's place, so that a page does not jump as it loads. */
const dimensions = ({ width, height }: File, longest: number): Part => {
  if (!width || !height) return false;
  const scale = Math.min(1, longest / Math.max(width, height));
  const scaled = (side: number) => Math.max(1, Math.round(side * scale));
  return html` width="${scaled(width)}" height="${scaled(height)}"`;
};

/** The thumbnail, or a tile that says what there is in its place. */
export const fileFace = (file: File, links: FileLinks, longest = 200): Part => {
  if (links.thumbnail === undefined) {
    const type = extensionFor(file);
    return html`<span class="tile">${type !== "bin" && html`<b>${type.toUpperCase()}</b>`}${fileNotice(file) ?? (type === "bin" && "File")}</span>`;
  }
  return [
    html`<img src="${links.thumbnail}" alt="${fileName(file)}"${dimensions(file, longest)} loading="lazy"${file.spoiler && html` class="veiled"`}>`,
    file.spoiler && html`<span class="stamp">Spoiler</span>`,
    !file.spoiler &&
      (kindOf(file) === "video" || links.animation !== undefined) &&
      html`<span class="stamp play" aria-hidden="true"></span>`,
  ];
};

/** The file at full size, if a browser can show it. */
export const player = (file: File, links: FileLinks): Part => {
  const { bytes, thumbnail } = links;
  const kind = kindOf(file);
  if (links.animation !== undefined) {
    return html`<img src="${links.animation}" alt="${fileName(file)}">${bytes && html`<p class="frames"><a href="${bytes}" download>Download the frames</a></p>`}`;
  }
  if (bytes === undefined || kind === "other") return false;
  if (kind === "audio")
    return html`<audio src="${bytes}" controls preload="none"></audio>`;
  if (kind === "video")
    return html`<video src="${bytes}"${attribute("poster", thumbnail)} controls preload="metadata"></video>`;
  return html`<a href="${bytes}"><img src="${bytes}" alt="${fileName(file)}"></a>`;
};

const caption = (
  setting: Setting,
  file: File,
  links: FileLinks,
  { highlight, tiled }: { highlight?: Highlighter; tiled?: boolean },
): Part => {
  const href = links.page ?? links.bytes;
  const name = highlighted(fileName(file), highlight, "filename");
  // A tile says it already.
  const notice = !tiled && fileNotice(file);
  const cause = setting.isOwner && fileCause(file);
  return html`<figcaption>${(href || file.name) && link(href, name, "file-name")}
    <span>${fileFacts(file)}</span>${[
      notice &&
        html`<span class="badge ${file.removed ? "bad" : "warn"}">${notice}</span>`,
      cause &&
        html`<details><summary>Why</summary>${excerpt(cause, 200)}</details>`,
    ]}</figcaption>`;
};

interface AttachmentShape {
  readonly large?: boolean;
  readonly highlight?: Highlighter;
  /** Adds to a picture at full size. */
  readonly adorn?: (picture: Part) => Part;
}

/** A file within its post: small, or with `large` at full size. */
export const attachment = (
  setting: Setting,
  file: File,
  links: FileLinks,
  { large, highlight, adorn }: AttachmentShape,
): Part => {
  const kind = kindOf(file);
  const whole =
    ((large && !file.spoiler) || kind === "audio") && player(file, links);
  if (whole) {
    return html`<figure class="file ${kind === "audio" ? "sound" : "open"}">${adorn && kind === "picture" ? adorn(whole) : whole}${caption(setting, file, links, { highlight })}</figure>`;
  }
  const href = links.page ?? links.bytes;
  const opens =
    kind !== "other" &&
    links.bytes !== undefined &&
    html` data-${kind}="${links.bytes}"${file.spoiler && html` data-spoiler`}`;
  const face =
    href === undefined
      ? html`<span class="face">${fileFace(file, links)}</span>`
      : html`<a class="face" href="${href}"${opens}>${fileFace(file, links)}</a>`;
  const tiled = links.thumbnail === undefined;
  return html`<figure class="file">${caption(setting, file, links, { highlight, tiled })}${face}</figure>`;
};
