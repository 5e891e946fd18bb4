import * as Effect from "effect/Effect";
import { boardBlock, isBlocked } from "../../core/archive/blocks.ts";
import { boardStatus, isoTime } from "../../core/archive/status.ts";
import { boardKey, boards } from "../../core/archive/tables.ts";
import { count } from "../../core/base/units.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { siteEntry } from "../../core/config/layers.ts";
import { boardLacks } from "../../core/mirror/lacks.ts";
import { type Board, boardName, boardRef } from "../../core/model/board.ts";
import { runningDaemon } from "../presence.ts";
import { fileProblems, planKey, plans, withListed } from "../watch/records.ts";
import type { Problem } from "../watch/schedule.ts";
import { type Watch, watchedIn } from "../watched.ts";

const blocked = {
  reason: "refused",
  text: 'It was purged, so it is not checked. Remove it with "bump unwatch".',
} as const;

const errorOf = (trouble: Problem | null | undefined) =>
  trouble ? { reason: trouble.reason, text: trouble.text } : null;

const watchStatus = Effect.fnUntraced(function* (watch: Watch) {
  const plan = yield* plans.get(planKey(watch));
  return {
    search: watch.search ?? null,
    thread: watch.thread ?? null,
    ended: plan?.nextAt === null,
    lastCheck: isoTime(plan?.checkedAt),
    nextCheck: isoTime(plan?.nextAt),
    failures: plan?.failures ?? 0,
    failingSince: isoTime(plan?.trouble?.since),
    lastError: errorOf(plan?.trouble),
  };
});

const watchedBoardStatus = Effect.fnUntraced(function* (
  board: Board,
  ofBoard: ReadonlyArray<Watch>,
) {
  const held = yield* boardStatus(board);
  const entry = siteEntry(yield* Configuration, board.site);
  const watches = yield* Effect.forEach(ofBoard, watchStatus);
  const times = (key: "lastCheck" | "nextCheck") =>
    watches.flatMap((watch) => watch[key] ?? []).sort();
  // A later success, as by "bump mirror", outdates the whole board's failure.
  const failed = watches.find(
    ({ search, thread, lastError, lastCheck }) =>
      lastError &&
      ((search ?? thread) !== null ||
        (lastCheck ?? "") > (held.lastSuccess ?? "")),
  );
  const purged = ofBoard.length > 0 && (yield* isBlocked([boardBlock(held)]));
  const ofFiles =
    held.files.pending > 0
      ? yield* fileProblems.get(boardKey(boardRef(board)))
      : undefined;
  return {
    ...held,
    engine: held.engine ?? entry?.engine ?? null,
    url: held.url ?? entry?.url ?? null,
    lastAttempt: held.lastAttempt ?? times("lastCheck").at(-1) ?? null,
    lastError: purged
      ? blocked
      : (held.lastError ?? failed?.lastError ?? errorOf(ofFiles)),
    lacks: yield* boardLacks(boardRef(board)),
    watched: watches.length > 0,
    nextCheck: times("nextCheck")[0] ?? null,
    watches,
  };
});

/** The daemon, and every board that is held or watched. It reads no post. */
export const gatherBoards = Effect.gen(function* () {
  const config = yield* Configuration;
  const daemon = yield* runningDaemon;
  // A running daemon may have been given another sites.json than this command.
  const watches = yield* withListed(config, [
    ...(daemon?.watches ?? []),
    ...watchedIn(config),
  ]);
  const all = new Map<string, { board: Board; ofBoard: Watch[] }>();
  for (const board of yield* boards.list([]))
    all.set(boardName(boardRef(board)), { board, ofBoard: [] });
  for (const watch of watches) {
    const { site, board } = watch;
    if (board === undefined) continue;
    const name = boardName({ site, board });
    const row = all.get(name) ?? { board: { site, id: board }, ofBoard: [] };
    row.ofBoard.push(watch);
    all.set(name, row);
  }
  return {
    daemon: {
      running: daemon !== undefined,
      pid: daemon?.pid ?? null,
      since: isoTime(daemon?.since),
      config: daemon?.config ?? null,
      configError: daemon?.configError ?? null,
    },
    boards: yield* Effect.forEach(all.values(), ({ board, ofBoard }) =>
      watchedBoardStatus(board, ofBoard),
    ),
    watchedSites: yield* Effect.forEach(
      watches.filter(({ board }) => board === undefined),
      (watch) =>
        Effect.map(watchStatus(watch), ({ nextCheck, lastError }) => ({
          site: watch.site,
          nextCheck,
          lastError,
        })),
    ),
  };
});

export type BoardsStatus = Effect.Effect.Success<typeof gatherBoards>;

/** The one line that `systemctl status` shows. */
export const statusLine = ({ daemon, boards }: BoardsStatus): string => {
  const watched = boards.filter((board) => board.watched);
  const failing = watched.filter((board) => board.lastError).length;
  const pending = watched.reduce((sum, { files }) => sum + files.pending, 0);
  return `Watching ${count(watched.length, "board")}, ${failing} failing, ${count(pending, "file")} pending${daemon.configError ? "; sites.json is broken" : ""}`;
};
