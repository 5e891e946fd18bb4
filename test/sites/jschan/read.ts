import { createHash } from "node:crypto";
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
const isEarly = (site: Served) => site.dialect === "2019";

const fileJson = (file: SiteFile) => ({
  filename: file.sha256 + file.extension,
  spoiler: file.spoiler ?? null,
  hash: file.sha256,
  originalFilename: file.name,
  mimetype: file.mime,
  size: file.bytes.length,
  extension: file.extension,
  thumbextension: ".webp",
  geometry: file.width && { width: file.width, height: file.height },
  hasThumb: isVisual(file),
  attachment: /^(image|video|audio)\//.test(file.mime) ? undefined : true,
});

const postJson = (site: Served, post: SitePost) => ({
  _id: `${post.time.toString(16)}${post.no.toString(16).padStart(13, "0")}`,
  date: iso(post.time),
  ...(!isEarly(site) && {
    u: post.time,
    messagehash: post.text
      ? createHash("sha256").update(post.text).digest("base64")
      : null,
  }),
  name: post.name ?? "Anonymous",
  country: post.flag ?? null,
  board: post.board,
  tripcode: post.trip ?? null,
  capcode: post.capcode ? `## ${post.capcode}` : null,
  subject: post.subject ?? null,
  message: post.html || null,
  nomarkup: post.text || null,
  thread: post.thread === post.no ? null : post.thread,
  email: post.email ?? null,
  spoiler: false,
  banmessage: post.banMessage ?? null,
  userId: post.posterId ?? null,
  files: liveFiles(post).map(fileJson),
  quotes: [],
  crossquotes: [],
  backlinks: [],
  edited: post.edited && { username: null, date: iso(post.edited) },
  postId: post.no,
  ...post.wire,
});

const openingJson = (site: Served, thread: SiteThread) => ({
  replyposts: thread.posts.length - 1,
  replyfiles: countFiles(thread.posts.slice(1)),
  sticky: Number(thread.sticky),
  locked: Number(thread.locked),
  bumplocked: Number(thread.bumpLocked),
  cyclic: Number(thread.cyclic),
  bumped: iso(thread.bumped),
  ...postJson(site, thread.posts[0]),
});

const boardList = (site: Served, query: URLSearchParams) => {
  const number = Number(query.get("page") ?? 1);
  const search = query.get("search");
  const boards = [...site.boards.values()]
    .filter(({ id }) => !search || id === search)
    .map(({ id, title, description, next }) => ({
      _id: id,
      tags: [],
      sequence_value: next,
      webring: false,
      settings: { name: title, description, sfw: false },
    }));
  return {
    boards: boards.slice((number - 1) * 30, number * 30),
    page: number,
    maxPage: Math.ceil(boards.length / 30),
  };
};

const settingsJson = (board: SiteBoard) => ({
  allowedFileTypes: {
    animatedImage: true,
    image: true,
    video: true,
    audio: true,
    other: false,
  },
  maxFiles: 5,
  captchaMode: 0,
  forceAnon: false,
  sageOnlyEmail: false,
  forceThreadMessage: false,
  forceThreadFile: false,
  forceThreadSubject: false,
  disableReplySubject: false,
  minThreadMessageLength: 0,
  minReplyMessageLength: 0,
  maxThreadMessageLength: 20000,
  maxReplyMessageLength: 20000,
  defaultName: "Anonymous",
  ...board.settings,
});

/** The threads whose page was asked for. In 2019 only those had JSON. */
const built = new WeakSet<SiteThread>();

const emptyPage = () => "<!DOCTYPE html><title>jschan</title>";

const readBoard = (site: Served, board: SiteBoard, path: string) => {
  const [, no, kind] = /^thread\/(\d+)\.(json|html)$/.exec(path) ?? [];
  const thread = board.threads.get(Number(no));
  if (thread && kind === "html") {
    built.add(thread);
    return page(thread.changed, emptyPage);
  }
  if (thread && (!isEarly(site) || built.has(thread))) {
    return json(thread.changed, () => ({
      ...openingJson(site, thread),
      replies: thread.posts.slice(1).map((post) => postJson(site, post)),
    }));
  }
  if (path === "catalog.json") {
    return json(board.changed, () =>
      liveThreads(board).map((one) => openingJson(site, one)),
    );
  }
  if (path === "settings.json" && !isEarly(site))
    return json(site.now(), () => settingsJson(board));
  if (path === "index.html" || path === "catalog.html")
    return page(board.changed, emptyPage);
};

/** Dialect: `2019`. */
export const jschan: Engine = {
  name: "jschan",
  markup,
  rendersAgain: true,
  etags: true,
  threadPath: (board, no) => `${board}/thread/${no}.html`,
  read: (site, path, query) => {
    if (path === "boards.json")
      return json(site.now(), () => boardList(site, query));
    const place = isEarly(site)
      ? /^img\/(thumb-)?([0-9a-f]{64})\.\w+$/
      : /^file\/(thumb\/)?([0-9a-f]{64})\.\w+$/;
    const [, thumb, hash] = place.exec(path) ?? [];
    const file = site.upload(hash);
    if (file && !thumb) return media(file);
    if (file && isVisual(file)) return thumbnail(file);
    const [id, ...rest] = path.split("/");
    const board = site.boards.get(id);
    return board && readBoard(site, board, rest.join("/"));
  },
};
