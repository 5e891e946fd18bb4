import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { onDisk } from "../../base/disk.ts";
import { Reporter } from "../../base/reporter.ts";
import { openSpill } from "../../export/spill.ts";
import type { BoardInfo } from "../../model/board.ts";
import { openThreadSorter } from "./by-thread.ts";
import type { BackupEngine, Kept, PublicRecord } from "./engine.ts";
import { isGridRow, openGrid } from "./grid.ts";
import { type Backup, rowsOf } from "./members.ts";
import { newCondition, noteUnreadable, type Row, tooLarge } from "./rows.ts";

export interface GatheredBoard {
  readonly id: string;
  /** Stands for it in the sorter. */
  readonly key: number;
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

/** A short copy, which frees the text that the string was cut from. */
const own = (text: string) => Buffer.from(text.slice(0, 250)).toString();

const factKey = (site: GatheredSite, key: string) =>
  JSON.stringify([site.engine.name, site.name, key]);

/** Reads a whole backup, and keeps what is public on the disk for the scope. */
export const gather = Effect.fnUntraced(function* (
  backup: Backup,
  engines: ReadonlyArray<BackupEngine>,
) {
  const facts = yield* openSpill();
  const sorter = yield* openThreadSorter;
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
    const board = { id: own(name), key: countBoard(), posts: 0 };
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
      await facts.set(factKey(site, fact.key), text);
    }
    if (!post) return;
    const home = boardOf(site, post.board);
    home.posts++;
    await sorter.add(home.key, post.thread, post.id, text);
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
    await sorter.flush();
  });
  if (condition.made > now) condition.made = 0;

  return {
    condition,
    grid,
    sites: [...sites.values()].filter(({ boards }) =>
      [...boards.values()].some((board) => board.posts > 0),
    ),
    threads: (board: GatheredBoard) => sorter.threads(board.key),
    fact: (site: GatheredSite, key: string): PublicRecord | undefined =>
      JSON.parse(facts.get(factKey(site, key)) ?? "null") ?? undefined,
  };
});

export type Gathered = Effect.Effect.Success<ReturnType<typeof gather>>;
