import {
  isVisual,
  type SiteBoard,
  type SiteFile,
  type SitePost,
  type SiteThread,
} from "../model.ts";
import { escapeHtml, escapeQuoted } from "../replies.ts";
import type { Served } from "../site.ts";

/** Where a file and its thumbnail are, below the site's root. */
export const placesOf = (site: Served, file: SiteFile) => {
  const { board } = file.post;
  const extension = file.extension.toLowerCase();
  const thumb = file.mime.startsWith("video/") ? ".jpg" : ".png";
  if (site.dialect === "4chan") {
    const stem = `${board}/${file.stamp}`;
    return { file: stem + extension, thumb: `${stem}s.jpg` };
  }
  return site.dialect === "infinity"
    ? {
        file: `file_store/${file.sha256}${extension}`,
        thumb: `file_store/thumb/${file.sha256}${thumb}`,
      }
    : {
        file: `${board}/src/${file.stamp}${extension}`,
        thumb: `${board}/thumb/${file.stamp}${thumb}`,
      };
};

export const hasThumbnail = (file: SiteFile) => !file.spoiler && isVisual(file);

const fileHtml = (site: Served, file: SiteFile) => {
  if (file.deleted)
    return `<div class="file"><img class="post-image deleted" src="${site.root}static/deleted.png" alt="" /></div>`;
  const places = placesOf(site, file);
  const href = site.root + places.file;
  const icon = `static/${file.spoiler ? "spoiler" : "file"}.png`;
  const label = file.spoiler ? "Spoiler Image" : escapeHtml(file.name);
  return `<div class="file"><p class="fileinfo"><span>File: <a href="${href}">${href.split("/").at(-1)}</a></span><span class="unimportant">(${file.spoiler ? "Spoiler Image," : ""}${file.bytes.length} B, <a href="${href}" download="${escapeQuoted(file.name)}">${label}</a>)</span></p><a href="${href}" target="_blank"><img class="post-image" src="${site.root}${hasThumbnail(file) ? places.thumb : icon}" alt="" /></a></div>`;
};

const postHtml = (site: Served, post: SitePost) => {
  const { no, flag, banMessage } = post;
  const files = `<div class="files">${post.files.map((file) => fileHtml(site, file)).join("")}</div>`;
  const image = flag
    ? `<img class="flag flag-${flag.code.toLowerCase()}" src="${site.root}static/blank.gif" alt="${escapeQuoted(flag.name)}" title="${escapeQuoted(flag.name)}">`
    : "";
  const intro = `<p class="intro"><label for="delete_${no}"><span class="subject">${escapeHtml(post.subject ?? "")}</span> <span class="name">${escapeHtml(post.name ?? "Anonymous")}</span> ${image}</label><a class="post_no" id="post_no_${no}">No.</a><a class="post_no">${no}</a></p>`;
  const ban = banMessage
    ? `<span class="public_ban">(${escapeHtml(banMessage)})</span>`
    : "";
  const body = `<div class="body">${post.html}${ban}</div>`;
  return no === post.thread
    ? `${files}<div class="post op" id="op_${no}">${intro}${body}</div>`
    : `<div class="post reply" id="reply_${no}">${intro}${files}${body}</div><br/>`;
};

/** A thread's page, or without one the board's index with its form alone. */
export const pageHtml = (
  site: Served,
  board: SiteBoard,
  thread?: SiteThread,
) => {
  const title = escapeHtml(`/${board.id}/ - ${board.title}`);
  const posts = thread
    ? `<div class="thread" id="thread_${thread.no}" data-board="${board.id}">${thread.posts.map((post) => postHtml(site, post)).join("")}</div>`
    : "";
  return `<!doctype html><html><head><meta charset="utf-8"><title>${title}</title></head><body class="8chan vichan"><header><h1>${title}</h1><div class="subtitle">${escapeHtml(board.description)}</div></header>${site.form(board.id, thread?.no)}<hr />${posts}<footer><p class="unimportant">- Tinyboard + vichan 5.2.1 -</p></footer></body></html>`;
};
