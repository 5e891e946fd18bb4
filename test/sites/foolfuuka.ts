import { createHash } from "node:crypto";
import { listen } from "../support/server.ts";

const newYork = 4 * 3600;

/** A FoolFuuka archive of one board, after its source of 2024. `old` is one without the later routes. */
export const listenArchive = async ({
  board = "b",
  old = false,
  perPage = 10,
  maxResults = 5000,
  largestThread = Number.POSITIVE_INFINITY,
} = {}) => {
  const rows = [];
  const served = new Map<string, Buffer>();

  const mediaOf = (num, { name, bytes, thumbnail, lost, ...more }) => {
    const [file, thumb] = [`image/${num}.png`, `thumb/${num}s.png`];
    if (!lost) served.set(`/files/${file}`, bytes);
    if (thumbnail) served.set(`/files/${thumb}`, thumbnail);
    return {
      spoiler: "0",
      media_filename: name,
      media_orig: `${num}.png`,
      media_size: String(bytes.length),
      media_hash: createHash("md5").update(bytes).digest("base64"),
      banned: "0",
      media_status: more.banned ? "banned" : "normal",
      remote_media_link: `/${board}/redirect/${num}.png`,
      media_link: `${server.url}files/${file}`,
      thumb_link: `/files/${thumb}`,
      ...more,
    };
  };

  const post = ({ thread, text = "", file, ...more } = {}) => {
    const num = more.num ?? 1 + Math.max(0, ...rows.map((row) => +row.num));
    const row = {
      doc_id: String(rows.length + 1),
      subnum: "0",
      thread_num: String(thread ?? num),
      op: thread ? "0" : "1",
      timestamp: 1_566_000_000 + num * 86_400,
      timestamp_expired: "0",
      capcode: "N",
      name: "Anonymous",
      title: null,
      comment: text,
      sticky: "0",
      locked: "0",
      deleted: "0",
      nreplies: null,
      nimages: null,
      media: file ? mediaOf(num, file) : null,
      board: { name: "Demo", shortname: board },
      ...more,
      num: String(num),
    };
    rows.push(row);
    return row;
  };

  const inThread = (num) => rows.filter((row) => row.thread_num === num);
  const openings = () => rows.filter(({ op }) => op === "1").reverse();
  const paged = (all, page, size) => all.slice((page - 1) * size, page * size);
  const shaped = (some) => {
    const replies = some.filter(({ op }) => op === "0");
    const keyed = replies.map((row) => [
      +row.subnum ? `${row.num}_${row.subnum}` : row.num,
      row,
    ]);
    return {
      [some[0].thread_num]: {
        op: some.find(({ op }) => op === "1"),
        posts: keyed.length > 0 ? Object.fromEntries(keyed) : undefined,
      },
    };
  };
  const site = { url: "", global_search_enabled: true };
  const later = {
    archives: () => ({ site, archives: { 1: { shortname: board } } }),
    boards: () => ({ site }),
    gallery: ({ page }) =>
      paged(openings(), page, perPage).map((row) => ({
        ...row,
        nreplies: row.nreplies ?? String(inThread(row.num).length),
        nimages: String(inThread(row.num).filter(({ media }) => media).length),
      })),
    chunk: ({ num, start }) => {
      const all = inThread(num);
      const omitted = Math.max(0, all.length - start * largestThread);
      const comments = shaped(paged(all, start, largestThread));
      return { chunk: { omitted }, comments };
    },
  };
  const routes = {
    ...(!old && later),
    index: ({ page }) => {
      const threads = paged(openings(), page, perPage).map((op) => {
        const replies = inThread(op.num).slice(1);
        const omitted = Math.max(0, replies.length - 5);
        return [op.num, { omitted, op, posts: replies.slice(-5) }];
      });
      return threads.length > 0 ? Object.fromEntries(threads) : [];
    },
    thread: ({ num }) => {
      const all = inThread(num);
      if (all.length > largestThread) return 500;
      return all.length > 0 ? shaped(all) : { error: "Thread not found." };
    },
    post: ({ num }) =>
      rows.find((row) => row.num === num) ?? { error: "Post not found." },
    search: ({ text = "", end, page }) => {
      const last = end ? Date.parse(end) / 1000 : Number.POSITIVE_INFINITY;
      const all = rows
        .filter((row) => row.comment.includes(decodeURIComponent(text)))
        .filter((row) => row.timestamp - newYork <= last)
        .reverse();
      const from = Math.min((page - 1) * 25, maxResults - 1);
      const posts = all.slice(0, maxResults).slice(from, from + 25);
      const meta = {
        total_found: all.length + archive.staleHits,
        max_results: maxResults,
      };
      if (posts.length === 0) return { error: "No results found." };
      return old ? [{ posts }, meta] : { 0: { posts }, meta };
    },
  };

  const server = await listen((request, response) => {
    const { pathname, searchParams } = new URL(request.url, server.url);
    if (served.has(pathname)) return response.end(served.get(pathname));
    const name = /^\/_\/api\/chan\/(\w+)\/$/.exec(pathname)?.[1];
    if (!routes[name]) return response.writeHead(404).end("Not found");
    const query = Object.fromEntries(searchParams);
    if (!/archives|boards|search/.test(name) && query.board !== board)
      return response.writeHead(422).end('{"error":"No board selected."}');
    const reply = routes[name](query);
    if (reply === 500) return response.writeHead(500).end();
    response.end(JSON.stringify(reply));
  });
  /** As the archive's own staff do. */
  const remove = (goes) =>
    rows.splice(0, rows.length, ...rows.filter((row) => !goes(row)));
  const archive = Object.assign(server, { rows, post, remove, staleHits: 0 });
  return archive;
};
