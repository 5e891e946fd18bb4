import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardCounts } from "../archive/counts.ts";
import { boardGaps } from "../archive/gaps.ts";
import { withPosts } from "../archive/read.ts";
import { countRemovedFiles } from "../archive/removed-files.ts";
import { boardKey, threads } from "../archive/tables.ts";
import { excerpt } from "../base/printable.ts";
import { bumpCommand } from "../base/shell.ts";
import { count } from "../base/units.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type { HeldGap } from "../model/gap.ts";
import { bumps, catalogs, isUnread } from "./bump-map.ts";
import { captureGaps, isRecovered } from "./capture-gaps.ts";
import { postGaps } from "./reconcile.ts";
import { searches } from "./searches.ts";

/** Text that a mirror still owes: threads that it knows of, and searches that it began. */
export const owedText = Effect.fnUntraced(function* (ref: BoardRef) {
  const key = boardKey(ref);
  const { entries = [] } = (yield* catalogs.get(key)) ?? {};
  const map = new Map((yield* bumps.list(key)).map((bump) => [bump.id, bump]));
  const unread = new Set([
    ...entries
      .filter((entry) => isUnread(entry, map.get(entry.id)))
      .map(({ id }) => id),
    ...[...map.values()].filter(({ departed }) => departed).map(({ id }) => id),
  ]);
  const begun = (yield* searches.list(key)).filter(
    ({ underWay }) => underWay && !underWay.slow,
  );
  return [
    ...[...unread].map(
      (thread): HeldGap => ({
        thread,
        kind: "threads",
        reason: "it is still to be read",
      }),
    ),
    ...begun.map(
      ({ search }): HeldGap => ({
        search,
        kind: "threads",
        reason: "it was not read to its end",
      }),
    ),
  ];
});

/** How much of a board is known not to be held. It reads no post. */
export const boardLacks = Effect.fnUntraced(function* (ref: BoardRef) {
  const named = { threads: 0, posts: 0, files: 0, pages: 0, details: 0 };
  yield* Stream.runForEach(boardGaps(ref), ({ kind, amount = 1 }) =>
    Effect.sync(() => {
      named[kind] += amount;
    }),
  );
  const owed = yield* owedText(ref);
  const unreadThreads = owed.filter(({ thread }) => thread).length;
  const { pending, missing, skipped, inDoubt } = yield* boardCounts(ref);
  const removed = missing > 0 ? yield* countRemovedFiles(ref) : 0;
  return {
    ...named,
    unreadThreads,
    unfinishedSearches: owed.length - unreadThreads,
    pendingFiles: pending,
    missingFiles: Math.max(0, missing - removed),
    skippedFiles: skipped,
    filesInDoubt: inDoubt,
  };
});

export type Lacks = Effect.Effect.Success<ReturnType<typeof boardLacks>>;

const words: Record<keyof Lacks, readonly [one: string, many?: string]> = {
  threads: ["thread"],
  posts: ["post"],
  files: ["unread file"],
  pages: ["page"],
  details: ["detail"],
  unreadThreads: ["thread still to be read", "threads still to be read"],
  unfinishedSearches: ["unfinished search", "unfinished searches"],
  pendingFiles: ["pending file"],
  missingFiles: ["missing file"],
  skippedFiles: ["skipped file"],
  filesInDoubt: ["original file"],
};

/** As in "2 threads" and "1 missing file". */
export const listLacks = (lacks: Lacks): string[] =>
  (Object.keys(words) as Array<keyof Lacks>)
    .filter((name) => lacks[name] > 0)
    .map((name) => count(lacks[name], ...words[name]));

/** One line that says what a board lacks; none if it lacks nothing. */
export const describeLacks = (ref: BoardRef, lacks: Lacks): string[] => {
  const parts = listLacks(lacks);
  if (parts.length === 0) return [];
  const name = excerpt(boardName(ref));
  const remedy =
    lacks.missingFiles > 0
      ? ` If the site is still up and keeps its files elsewhere, set its "mediaUrl" in sites.json; "${bumpCommand("mirror", boardName(ref), "--force")}" asks for them again.`
      : "";
  return [
    `${name} lacks ${parts.join(", ")}; "${bumpCommand("status", boardName(ref))}" says why.${remedy}`,
  ];
};

/** `boardLacks`, with what captures left lacking. That takes a pass over the threads. */
const allLacks = Effect.fnUntraced(function* (ref: BoardRef) {
  const lacks = yield* boardLacks(ref);
  const { entries = [] } = (yield* catalogs.get(boardKey(ref))) ?? {};
  const listed = new Set(entries.map(({ id }) => id));
  yield* threads.values(boardKey(ref)).pipe(
    Stream.filter(
      ({ id, listedPosts }) => listedPosts !== undefined && !listed.has(id),
    ),
    Stream.mapEffect(withPosts),
    Stream.mapConcat((thread) => [
      ...captureGaps(thread),
      ...thread.posts
        .filter((post) => post.cut && isRecovered(post))
        .flatMap(postGaps),
    ]),
    Stream.runForEach(({ kind, amount = 1 }) =>
      Effect.sync(() => {
        lacks[kind] += amount;
      }),
    ),
  );
  return lacks;
});

/** Those of some boards that lack anything. */
export const lackingIn = Effect.fnUntraced(function* (
  refs: ReadonlyArray<BoardRef>,
) {
  const all = yield* Effect.forEach(refs, ({ site, board }) =>
    Effect.map(allLacks({ site, board }), (lacks) => ({
      site,
      board,
      lacks,
    })),
  );
  return all.filter(({ lacks }) => Object.values(lacks).some(Boolean));
});

export type Lacking = ReadonlyArray<BoardRef & { readonly lacks: Lacks }>;

export const describeLacking = (boards: Lacking): string[] =>
  boards.flatMap((board) => describeLacks(board, board.lacks));
