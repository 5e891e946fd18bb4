import {
  liveFiles,
  liveThreads,
  type Markup,
  type SiteBoard,
  type SitePost,
} from "./model.ts";
import { escapeHtml, escapeQuoted, media, page, thumbnail } from "./replies.ts";
import type { Engine, Served } from "./site.ts";

// A board with no JSON, in Wakaba's manner: local times without seconds, opening
// posts with no element of their own, and index pages that cut and omit.

const threadsPerPage = 5;
const repliesShown = 2;
const linesShown = 4;
/** Tokyo's, which no page names. */
const offset = 9 * 3_600_000;

const markup: Markup = (text, { root, board, find }) =>
  escapeHtml(text)
    .replace(/&gt;&gt;(\d+)/g, (quote, no) => {
      const post = find(board, +no);
      return post
        ? `<a href="${root}${board}/res/${post.thread}.html#${no}">${quote}</a>`
        : quote;
    })
    .split("\n")
    .map((line) => line.replace(/^&gt;.*/, '<span class="unkfunc">$&</span>'))
    .join("<br />");

const dateOf = ({ time, wire }: SitePost) => {
  const local = new Date(time + offset);
  const [day, clock] = local.toISOString().slice(2, 16).split("T");
  const weekday = local.toUTCString().slice(0, 3);
  return wire?.time ?? `${day.replaceAll("-", "/")}(${weekday})${clock}`;
};

const filesHtml = (folder: string, post: SitePost) =>
  liveFiles(post)
    .map(({ stamp, extension, bytes, width = 0, height = 0 }) => {
      const link = `<a href="${folder}src/${stamp}${extension}">`;
      return `<span class="filesize">File: ${link}${stamp}${extension}</a> -(<em>${bytes.length} B, ${width}x${height}</em>)</span><br />${link}<img src="${folder}thumb/${stamp}s.png" class="thumb" /></a>`;
    })
    .join("");

const postHtml = (site: Served, post: SitePost, isIndex: boolean) => {
  const folder = `${site.root}${post.board}/`;
  const name = escapeHtml(post.name ?? "Anonymous");
  const signed = post.email
    ? `<a href="mailto:${escapeQuoted(post.email)}">${name}</a>`
    : name;
  const header = `<label><input type="checkbox" name="delete" value="${post.no}" /> <span class="filetitle">${escapeHtml(post.subject ?? "")}</span> <span class="postername">${signed}</span><span class="postertrip">${post.trip ?? ""}</span> ${dateOf(post)}</label> <a href="${folder}res/${post.thread}.html#i${post.no}">No.${post.no}</a>`;
  const lines = post.html.split("<br />");
  const text =
    isIndex && lines.length > linesShown
      ? `${lines.slice(0, linesShown).join("<br />")}<div class="abbrev">Too long.</div>`
      : post.html;
  const body = `<blockquote> ${text} </blockquote>`;
  const files = filesHtml(folder, post);
  return post.no === post.thread
    ? files + header + body
    : `<table><tr><td>&gt;&gt;</td><td class="reply">${header}${files}${body}</td></tr></table>\n`;
};

const pageHtml = (
  site: Served,
  board: SiteBoard,
  threads: string[],
  pager = "",
) =>
  `<!DOCTYPE html><html><head><title>A board</title></head><body><div class="logo">${escapeHtml(board.title)}</div><hr /><form id="delform" action="${site.root}${board.id}/wakaba.pl">${threads.map((one) => `${one}<hr />`).join("")}<table class="userdelete"></table></form>${pager}</body></html>`;

export const threadHtml = (site: Served, board: SiteBoard, no: number) => {
  const { posts } = site.thread(board.id, no);
  return pageHtml(site, board, [
    posts.map((post) => postHtml(site, post, false)).join(""),
  ]);
};

const indexHtml = (site: Served, board: SiteBoard, number: number) => {
  const all = liveThreads(board);
  const threads = all
    .slice(number * threadsPerPage, (number + 1) * threadsPerPage)
    .map(({ posts: [opening, ...replies] }) => {
      const omitted = replies.length - repliesShown;
      return [
        postHtml(site, opening, true),
        omitted > 0
          ? `<span class="omittedposts">${omitted} posts omitted.</span>`
          : "",
        ...replies
          .slice(-repliesShown)
          .map((post) => postHtml(site, post, true)),
      ].join("");
    });
  const pager = Array.from(
    { length: Math.ceil(all.length / threadsPerPage) },
    (_, at) =>
      at === number
        ? `[${at}]`
        : `[<a href="${at || "wakaba"}.html">${at}</a>]`,
  );
  return pageHtml(site, board, threads, pager.join(" "));
};

export const wakaba: Engine = {
  name: "wakaba",
  markup: () => markup,
  rendersAgain: false,
  etags: true,
  threadPath: (board, no) => `${board}/res/${no}.html`,
  read: (site, path) => {
    const [, id, rest] = /^([^/]+)\/(.*)$/.exec(path) ?? [];
    const board = site.boards.get(id);
    if (board === undefined) return undefined;
    const number =
      rest === "wakaba.html" ? 0 : Number(/^([1-9]\d*)\.html$/.exec(rest)?.[1]);
    if (number === 0 || number * threadsPerPage < liveThreads(board).length)
      return page(board.changed, () => indexHtml(site, board, number));
    const thread = board.threads.get(
      Number(/^res\/(\d+)\.html$/.exec(rest)?.[1]),
    );
    if (thread)
      return page(thread.changed, () => threadHtml(site, board, thread.no));
    const [, kind, stamp] = /^(src|thumb)\/([\d-]+)s?\.\w+$/.exec(rest) ?? [];
    const file = site.upload(stamp);
    return file && (kind === "src" ? media(file) : thumbnail(file));
  },
};
