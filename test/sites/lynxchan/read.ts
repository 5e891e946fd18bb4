import mime from "mime";
import {
  countFiles,
  isVisual,
  liveFiles,
  liveThreads,
  type SiteBoard,
  type SiteFile,
  type SitePost,
  type SiteThread,
} from "../model.ts";
import { json, media, page, thumbnail } from "../replies.ts";
import type { Engine, Served } from "../site.ts";
import { markup } from "./markup.ts";

const iso = (time: number) => new Date(time).toISOString();
const isOld = (site: Served) => site.dialect === "1.7";

/** The engine leaves `&` alone. */
const escaped = (text?: string) =>
  text
    ?.replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    .replaceAll('"', "&quot;")
    .replaceAll("'", "&apos;") ?? null;

const fileJson = (site: Served, file: SiteFile) => {
  const id = isOld(site)
    ? `${file.md5}-${file.mime.replace("/", "")}`
    : file.sha256;
  const own = isVisual(file) ? `/.media/t_${id}` : "/genericThumb.png";
  return {
    originalName: escaped(file.name),
    path: `/.media/${id}.${mime.getExtension(file.mime) ?? "bin"}`,
    thumb: file.spoiler ? "/spoiler.png" : own,
    mime: file.mime,
    size: file.bytes.length,
    width: file.width ?? null,
    height: file.height ?? null,
  };
};

const postJson = (site: Served, post: SitePost) => ({
  name:
    escaped(post.name ?? (post.trip ? "" : "Anonymous")) +
    (post.trip?.replaceAll("!", "#") ?? ""),
  signedRole: post.capcode ?? null,
  email: escaped(post.email),
  id: post.posterId ?? null,
  subject: escaped(post.subject),
  markdown: post.html,
  message: post.text,
  postId: post.no === post.thread ? undefined : post.no,
  creation: iso(post.time),
  flag: post.flag && `/.static/flags/${post.flag.code.toLowerCase()}.png`,
  flagName: post.flag?.name,
  flagCode: post.flag && `-${post.flag.code.toLowerCase()}`,
  banMessage: post.banMessage,
  lastEditTime: post.edited && iso(post.edited),
  files: liveFiles(post).map((file) => fileJson(site, file)),
  ...post.wire,
});

const flagsJson = (thread: SiteThread) => ({
  threadId: thread.no,
  locked: thread.locked,
  pinned: thread.sticky,
  cyclic: thread.cyclic,
  autoSage: thread.bumpLocked,
});

const threadJson = (site: Served, thread: SiteThread, shown = Infinity) => {
  const [opening, ...replies] = thread.posts;
  return {
    ...flagsJson(thread),
    boardUri: opening.board,
    archived: thread.archived,
    ...postJson(site, opening),
    posts: replies.slice(-shown).map((post) => postJson(site, post)),
    omittedPosts: replies.length > shown ? replies.length - shown : undefined,
  };
};

const boardJson = (board: SiteBoard) => ({
  boardName: escaped(board.title),
  boardDescription: escaped(board.description),
  maxMessageLength: 4096,
  maxFileCount: 3,
  maxFileSize: "limitless",
  ...board.settings,
});

const catalogEntry = (site: Served, thread: SiteThread, place: number) => {
  const [opening, ...replies] = thread.posts;
  const { message, markdown, subject, files } = postJson(site, opening);
  return {
    ...flagsJson(thread),
    message,
    markdown,
    subject,
    postCount: replies.length || undefined,
    fileCount: replies.length ? countFiles(replies) : undefined,
    page: Math.floor(place / 10) + 1,
    lastBump: iso(thread.bumped),
    thumb: files?.[0]?.thumb,
  };
};

const indexPage = (site: Served, board: SiteBoard, index: number) => {
  const threads = liveThreads(board);
  const pageCount = Math.ceil(threads.length / 10) || 1;
  if (index > pageCount) return undefined;
  return json(board.changed, () => ({
    pageCount,
    settings: ["allowCode"],
    captchaMode: 0,
    ...boardJson(board),
    threads: threads
      .slice(index * 10 - 10, index * 10)
      .map((one) => threadJson(site, one, 5)),
  }));
};

const readBoard = (site: Served, board: SiteBoard, path: string) => {
  const [, no, kind] = /^res\/(\d+)\.(json|html)$/.exec(path) ?? [];
  const thread = board.threads.get(Number(no));
  const moved = board.moved.get(Number(no));
  if (moved && !thread)
    return { redirect: `${site.root}${moved.board}/res/${moved.no}.${kind}` };
  if (thread && kind === "json") {
    return json(thread.changed, () => ({
      ...threadJson(site, thread),
      ...boardJson(board),
    }));
  }
  if (path === "catalog.json") {
    return json(board.changed, () =>
      liveThreads(board)
        .slice(0, board.catalogLimit)
        .map((one, place) => catalogEntry(site, one, place)),
    );
  }
  const index = Number(/^([1-9]\d*)\.json$/.exec(path)?.[1]);
  if (index) return indexPage(site, board, index);
  if (thread || path === "")
    return page(board.changed, () => "<!DOCTYPE html><title>LynxChan</title>");
};

/** One page of a list, and how many it has. */
const paged = <A>(all: A[], query: URLSearchParams) => {
  const start = (Number(query.get("page") ?? 1) - 1) * 50;
  return [all.slice(start, start + 50), Math.ceil(all.length / 50) || 1];
};

const readForm = (site: Served, path: string, query: URLSearchParams) => {
  const ok = (data) =>
    json(site.now(), () => (isOld(site) ? data : { status: "ok", data }));
  if (path === "boards.js") {
    const all = [...site.boards.values()].map((board) => ({
      boardUri: board.id,
      boardName: escaped(board.title),
      boardDescription: escaped(board.description),
      lastPostId: board.next - 1 || undefined,
    }));
    const [boards, pageCount] = paged(all, query);
    return ok({ pageCount, boards });
  }
  if (path === "archives.js" && !isOld(site)) {
    const boardUri = query.get("boards");
    const all = [...(site.boards.get(boardUri)?.threads.values() ?? [])]
      .filter((thread) => thread.archived)
      .map((thread) => ({ boardUri, threadId: thread.no }));
    const [threads, pages] = paged(all, query);
    return ok({ threads, pages });
  }
};

/** Dialect: `1.7`, which is also Endchan. */
export const lynxchan: Engine = {
  name: "lynxchan",
  markup,
  rendersAgain: false,
  etags: false,
  threadPath: (board, no) => `${board}/res/${no}.html`,
  read: (site, path, query) => {
    if (query.get("json") === "1") return readForm(site, path, query);
    if (path === "index.json") {
      const version = isOld(site) ? "1.7.5" : "2.9.0";
      return json(site.now(), () => ({ topBoards: [], version }));
    }
    const [, thumb, hash] = /^\.media\/(t_)?([0-9a-f]+)/.exec(path) ?? [];
    const file = site.upload(hash);
    if (file && !thumb) return media(file);
    if (file && isVisual(file)) return thumbnail(file);
    const [id, ...rest] = path.split("/");
    const board = site.boards.get(id);
    return board && readBoard(site, board, rest.join("/"));
  },
};
