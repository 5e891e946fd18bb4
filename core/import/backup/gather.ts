import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { onDisk } from "../../base/disk.ts";
import { Reporter } from "../../base/reporter.ts";
import { openSpill, type Spill } from "../../export/spill.ts";
import type { BoardInfo } from "../../model/board.ts";
import type { BackupEngine, Kept, PublicRecord } from "./engine.ts";
import { isGridRow, openGrid } from "./grid.ts";
import { type Backup, rowsOf } from "./members.ts";
import { newCondition, noteUnreadable, type Row, tooLarge } from "./rows.ts";

export interface GatheredBoard {
  readonly id: string;
  /** Begins the keys of its posts. */
  readonly key: string;
  posts: number;
  /** From the site's list of boards. */
  listing?: BoardInfo & { readonly unlisted?: boolean };
}

/** One engine's tables, with one prefix, in one database. */
export interface GatheredSite {
  readonly engine: BackupEngine;
  readonly database: string;
  /** What `--database` calls it. */
  readonly name: string;
  readonly boards: Map<string, GatheredBoard>;
  /** The last moment that its rows show. */
  latest: number;
  hasFacts?: true;
}

const maxBoards = 50_000;
const maxPostLength = 1 << 20;
const maxThreadPosts = 50_000;
const maxThreadLength = 32 << 20;

const sorting = (id: string) =>
  id
    .split("_")
    .map((digits) => String.fromCharCode(64 + digits.length) + digits)
    .join("_");

/** A short copy, which frees the text that the string was cut from. */
const own = (text: string) => Buffer.from(text.slice(0, 250)).toString();

const factKey = (site: GatheredSite, key: string) =>
  JSON.stringify([site.engine.name, site.name, key]);

/** A board's threads, each with its posts by number, one in memory at a time. */
async function* threadsIn(spill: Spill, board: GatheredBoard) {
  const start = (id: string) => ({
    id,
    records: [] as PublicRecord[],
    length: 0,
    /** Posts beyond the limits. */
    excess: 0,
  });
  let thread: ReturnType<typeof start> | undefined;
  for await (const [key, text] of spill.entries(board.key)) {
    const id = key.slice(board.key.length + 1, key.lastIndexOf(" "));
    if (thread?.id !== id) {
      if (thread) yield thread;
      thread = start(id);
    }
    thread.length += text.length;
    const isFull =
      thread.length > maxThreadLength ||
      thread.records.length >= maxThreadPosts;
    if (isFull) thread.excess++;
    else thread.records.push(JSON.parse(text));
  }
  if (thread) yield thread;
}

/** Reads a whole backup, and keeps what is public on the disk for the scope. */
export const gather = Effect.fnUntraced(function* (
  backup: Backup,
  engines: ReadonlyArray<BackupEngine>,
) {
  const spill = yield* openSpill();
  const grid = yield* openGrid;
  const reporter = yield* Reporter;
  const now = yield* Clock.currentTimeMillis;
  const condition = newCondition();
  const sites = new Map<string, GatheredSite>();
  let [boards, posts] = [0, 0];
  const countBoard = () => {
    if (++boards > maxBoards)
      throw tooLarge(`it holds over ${maxBoards} boards`);
    return boards;
  };

  const siteOf = (engine: BackupEngine, { database }: Row, prefix = "") => {
    const name =
      database && prefix ? `${database}.${prefix}` : database + prefix;
    const key = `${engine.name} ${name}`;
    const known = sites.get(key);
    if (known) return known;
    countBoard();
    const site = { engine, database, name, boards: new Map(), latest: 0 };
    sites.set(key, site);
    return site as GatheredSite;
  };

  const boardOf = (site: GatheredSite, name: string): GatheredBoard => {
    const known = site.boards.get(name);
    if (known) return known;
    const board = { id: own(name), key: `${countBoard()} `, posts: 0 };
    site.boards.set(board.id, board);
    return board;
  };

  const store = async (site: GatheredSite, row: Row, kept: Kept) => {
    const { time = 0, board, post, fact } = kept;
    if (time <= now) site.latest = Math.max(site.latest, time);
    if (board) {
      const listed = boardOf(site, board.id);
      listed.listing = {
        id: listed.id,
        title: board.title && own(board.title),
        description: board.description && own(board.description),
        unlisted: board.unlisted,
      };
    }
    const text = JSON.stringify(post?.record ?? fact?.value ?? null);
    if (kept.unreadable || text.length > maxPostLength)
      return noteUnreadable(condition, row.table);
    if (fact) {
      site.hasFacts = true;
      await spill.set(factKey(site, fact.key), text);
    }
    if (!post) return;
    const home = boardOf(site, post.board);
    home.posts++;
    const key = `${home.key}${sorting(post.thread)} ${sorting(post.id)}`;
    await spill.set(key, text);
    if (++posts % 1000 === 0)
      reporter.progress({ label: "reading posts", done: posts });
  };

  yield* onDisk(backup.path, async (signal) => {
    for await (const row of rowsOf(backup, engines, condition)) {
      signal.throwIfAborted();
      if (isGridRow(row)) await grid.take(row);
      for (const engine of engines) {
        const kept = engine.keep(row);
        if (kept) await store(siteOf(engine, row, kept.prefix), row, kept);
      }
    }
  });
  if (condition.made > now) condition.made = 0;

  return {
    condition,
    grid,
    sites: [...sites.values()].filter(({ boards }) =>
      [...boards.values()].some((board) => board.posts > 0),
    ),
    threads: (board: GatheredBoard) => threadsIn(spill, board),
    fact: (site: GatheredSite, key: string): PublicRecord | undefined =>
      JSON.parse(spill.get(factKey(site, key)) ?? "null") ?? undefined,
  };
});

export type Gathered = Effect.Effect.Success<ReturnType<typeof gather>>;
