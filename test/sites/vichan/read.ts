import {
  liveThreads,
  type SiteBoard,
  type SiteFile,
  type SitePost,
  type SiteThread,
} from "../model.ts";
import { escapeHtml, json, media, page, thumbnail } from "../replies.ts";
import type { Engine, Served } from "../site.ts";
import { markup } from "./markup.ts";
import { hasThumbnail, pageHtml, placesOf } from "./page.ts";

const seconds = (time: number) => Math.floor(time / 1000);
const escaped = (text?: string) => (text ? escapeHtml(text) : undefined);

const fileJson = ({ dialect }: Served, file: SiteFile) => {
  if (dialect === "4chan" && file.deleted) return { filedeleted: 1 };
  const filename = file.name.replace(/\.[^.]+$/, "");
  return {
    tn_w: hasThumbnail(file) ? file.width : 128,
    tn_h: hasThumbnail(file) ? file.height : 128,
    w: file.width,
    h: file.height,
    fsize: file.bytes.length,
    ext: file.extension.toLowerCase(),
    tim: file.stamp,
    filename,
    md5: Buffer.from(file.md5, "hex").toString("base64"),
    ...(dialect === "infinity" && { fpath: 1, tim: file.sha256 }),
    ...(dialect === "4chan" && {
      tim: Number(file.stamp),
      filename: escapeHtml(filename),
      spoiler: file.spoiler ? 1 : undefined,
    }),
    ...(file.deleted && { ext: "deleted", tim: "" }),
  };
};

const flagsJson = ({ dialect }: Served, thread?: SiteThread) => {
  if (dialect === "4chan") {
    return {
      sticky: thread?.sticky ? 1 : undefined,
      closed: thread?.locked ? 1 : undefined,
      archived: thread?.archived ? 1 : undefined,
      bumplimit: thread?.bumpLocked ? 1 : undefined,
    };
  }
  const cyclical = Number(thread?.cyclic ?? 0);
  return {
    sticky: Number(thread?.sticky ?? 0),
    locked: Number(thread?.locked ?? 0),
    cyclical,
    ...(dialect === "infinity" && {
      cyclical: String(cyclical),
      bumplocked: String(Number(thread?.bumpLocked ?? 0)),
    }),
  };
};

const postJson = (site: Served, post: SitePost, thread?: SiteThread) => {
  const [first, ...more] = post.files.map((file) => fileJson(site, file));
  const country = post.flag?.code.length === 2 ? post.flag : undefined;
  const fourChan = site.dialect === "4chan";
  const ban =
    fourChan && post.banMessage
      ? `<br><br><strong style="color: red;">(${escapeHtml(post.banMessage)})</strong>`
      : "";
  return {
    no: post.no,
    resto: thread ? 0 : post.thread,
    now: fourChan ? new Date(post.time).toUTCString() : undefined,
    sub: escaped(post.subject),
    com: post.html + ban || undefined,
    email: fourChan ? undefined : escaped(post.email),
    name: escaped(post.name ?? (post.trip ? "" : "Anonymous")),
    trip: post.trip,
    capcode: fourChan ? post.capcode?.toLowerCase() : post.capcode,
    time: seconds(post.time),
    ...flagsJson(site, thread),
    last_modified: fourChan ? undefined : seconds(thread?.bumped ?? post.time),
    id: post.posterId,
    country: country?.code.toUpperCase(),
    country_name: country?.name,
    embed: post.embed && `<iframe src="${escapeHtml(post.embed)}"></iframe>`,
    ...first,
    extra_files: more.length > 0 ? more : undefined,
    ...post.wire,
  };
};

const catalogEntry = (site: Served, thread: SiteThread) => {
  const [opening, ...replies] = thread.posts;
  const shown = thread.sticky ? 1 : 5;
  const files = (posts: SitePost[]) =>
    posts.reduce((sum, post) => sum + post.files.length, 0);
  return {
    ...postJson(site, opening, thread),
    replies: replies.length,
    omitted_posts: Math.max(replies.length - shown, 0),
    images: files(replies.slice(-shown)),
    omitted_images: files(replies.slice(0, -shown)),
    ...(site.dialect === "4chan" && { last_modified: seconds(thread.changed) }),
  };
};

const paged = (site: Served, board: SiteBoard, entry) => {
  const first = site.dialect === "4chan" ? 1 : 0;
  const threads = liveThreads(board).map(entry);
  if (threads.length === 0) return [{ page: first }];
  return Array.from({ length: Math.ceil(threads.length / 10) }, (_, at) => ({
    threads: threads.slice(at * 10, at * 10 + 10),
    page: first + at,
  }));
};

const boardList = (site: Served) => {
  const boards = [...site.boards.values()];
  return site.dialect === "4chan"
    ? {
        boards: boards.map(({ id, title, description }) => ({
          board: id,
          title,
          meta_description: escapeHtml(description),
        })),
      }
    : boards.map(({ id, title, description }) => ({
        uri: id,
        title,
        subtitle: description,
      }));
};

const readBoard = (site: Served, board: SiteBoard, path: string) => {
  const fourChan = site.dialect === "4chan";
  const [, folder, no, kind] = /^(\w+)\/(\d+)\.(json|html)$/.exec(path) ?? [];
  const thread =
    folder === (fourChan ? "thread" : "res") && board.threads.get(Number(no));
  if (thread && kind === "json") {
    return json(thread.changed, () => ({
      posts: thread.posts.map((post, at) =>
        postJson(site, post, at === 0 ? thread : undefined),
      ),
    }));
  }
  if (path === "catalog.json") {
    return json(board.changed, () =>
      paged(site, board, (one) => catalogEntry(site, one)),
    );
  }
  if (path === "threads.json") {
    return json(board.changed, () =>
      paged(site, board, ({ no, bumped }) => ({
        no,
        last_modified: seconds(bumped),
      })),
    );
  }
  if (fourChan && path === "archive.json") {
    return json(board.changed, () =>
      [...board.threads.values()].flatMap((one) =>
        one.archived ? one.no : [],
      ),
    );
  }
  if (fourChan) return undefined;
  if (thread) return page(thread.changed, () => pageHtml(site, board, thread));
  if (path === "" || path === "index.html")
    return page(board.changed, () => pageHtml(site, board));
};

/** Dialects: `infinity` and `4chan`. */
export const vichan: Engine = {
  name: "vichan",
  markup,
  rendersAgain: true,
  etags: true,
  threadPath: (board, no) => `${board}/res/${no}.html`,
  read: (site, path) => {
    if (path === "boards.json" && site.dialect)
      return json(site.now(), () => boardList(site));
    const file = site.upload(/([\da-f-]+)s?\.\w+$/.exec(path)?.[1]);
    const places = file && placesOf(site, file);
    if (path === places?.file) return media(file);
    if (path === places?.thumb && hasThumbnail(file)) return thumbnail(file);
    const [id, ...rest] = path.split("/");
    const board = site.boards.get(id);
    return board && readBoard(site, board, rest.join("/"));
  },
};
