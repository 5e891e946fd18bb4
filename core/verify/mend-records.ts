import { existsSync } from "node:fs";
import { join } from "node:path";
import * as Arr from "effect/Array";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { changeKey } from "../archive/batches.ts";
import { clear } from "../archive/clear.ts";
import {
  boardCounts,
  countPost,
  countThread,
  noCounts,
} from "../archive/counts.ts";
import { allKeys } from "../archive/database/bytes.ts";
import type { Loss } from "../archive/database/salvage.ts";
import { boardThreads, lastSequence } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import {
  boardKey,
  boards,
  changed,
  changes,
  counts,
  posts,
  threadKey,
  threads,
  uses,
} from "../archive/tables.ts";
import { count } from "../base/units.ts";
import { Configuration } from "../config/configuration.ts";
import { intensities } from "../media/similar.ts";
import { type BoardRef, boardName, boardRef } from "../model/board.ts";
import { type ThreadRef, threadRef } from "../model/thread.ts";
import { addressOf } from "../store/address.ts";
import { readHome, writeHome } from "../store/home.ts";
import { owePosts, oweSpans, oweThread, oweUnnamed } from "./fetch-again.ts";
import type { Finding, Problem } from "./finding.ts";
import { checkEntries, strayEntries } from "./indexes.ts";
import { reaches } from "./losses.ts";
import {
  findLostPosts,
  rebuildBoards,
  rebuildSites,
  rebuildThreads,
} from "./lost-records.ts";

/** More changes than a lost log or table can have held. */
const changesLost = 100_000;

/** Logs every thread anew, past any number that a follower of the log has seen. */
const rebuildChanges = Effect.gen(function* () {
  const last = yield* lastSequence;
  let sequence =
    changesLost + (yield* Stream.runFold(changed.values([]), last, Math.max));
  yield* clear(changes, []);
  yield* clear(changed, []);
  yield* Stream.runForEachChunk(threads.values([]), (page) =>
    commit(
      [...page].flatMap((thread) => [
        changed.put(threadKey(thread), ++sequence),
        {
          type: "put",
          key: changeKey(sequence),
          value: JSON.stringify(threadRef(thread)),
        },
      ]),
    ),
  );
});

const mend = ({ repair }: Finding) => repair ?? Effect.void;

/** Makes a board's indexes and totals anew. Gives how many more posts it had counted. */
const rebuildIndexes = Effect.fnUntraced(function* (ref: BoardRef) {
  const stated = yield* boardCounts(ref);
  const sums = noCounts();
  yield* Stream.runForEach(
    boardThreads(ref),
    Effect.fnUntraced(function* (thread) {
      countThread(sums, thread);
      for (const post of thread.posts) countPost(sums, post);
      const { findings } = yield* checkEntries(thread);
      yield* Effect.forEach(findings, mend, { concurrency: 256 });
    }),
  );
  yield* commit([counts.put(boardKey(ref), sums)]);
  return stated.posts - sums.posts;
});

/** Without this record, every file in an object store would count as lost. */
const rebuildHome = Effect.fnUntraced(function* (archive: string) {
  const { store } = (yield* Configuration).data;
  if (!store || (yield* readHome) || existsSync(join(archive, "blobs"))) return;
  if ((yield* uses.list([], { limit: 1 })).length > 0)
    yield* writeHome({ side: "s3", address: addressOf(store), moving: false });
});

const threadName = (ref: ThreadRef): string => `${boardName(ref)}/${ref.id}`;

/**
 * Makes salvaged records agree with each other, names the posts and threads
 * that are lost, and has the next mirror fetch all that may be.
 */
export const mendRecords = Effect.fnUntraced(function* (
  archive: string,
  losses: ReadonlyArray<Loss>,
  guessed: boolean,
) {
  const problems: Problem[] = [];
  const name = (where: string, what: string) =>
    problems.push({ kind: "record", where, what, repaired: false });

  for (const ref of yield* rebuildThreads) {
    name(
      threadName(ref),
      "the thread's own record is lost, and with it whether moderators had removed it; its posts are kept",
    );
    yield* oweThread(ref, ref.id);
  }
  yield* rebuildBoards;
  for (const site of yield* rebuildSites)
    name(
      site,
      "the site's record is lost; mirror it by its address to restore that and its engine",
    );
  const lost = yield* findLostPosts(losses);
  const byThread = Arr.groupBy(lost, ({ thread }) => threadName(thread));
  for (const [where, refs] of Object.entries(byThread)) {
    const ids = refs.map(({ id }) => id);
    const { thread } = refs[0];
    name(where, `${count(ids.length, "post")} lost: ${ids.join(", ")}`);
    yield* owePosts(thread, thread.id, ids);
  }

  const byBoard = Arr.groupBy(lost, ({ thread }) => boardName(thread));
  for (const board of yield* boards.list([])) {
    const ref = boardRef(board);
    const named = byBoard[boardName(ref)]?.length ?? 0;
    const unnamed = (yield* rebuildIndexes(ref)) - named;
    yield* oweSpans(board, guessed ? [allKeys] : losses);
    // One part can hold a post together with all that would tell of it.
    const isBlind = losses.some((loss) =>
      [posts, counts].every((table) =>
        reaches([loss], table.keyOf(boardKey(ref))),
      ),
    );
    if (unnamed <= 0 && !isBlind) continue;
    const lacks =
      unnamed > 0
        ? `by its totals it has lost ${count(unnamed, "post")}`
        : "it may have lost posts";
    name(boardName(ref), `${lacks} that no record names`);
    yield* oweUnnamed(ref);
  }
  yield* Stream.runForEach(strayEntries, mend);
  yield* rebuildChanges;
  const inTables = losses.filter(({ file }) => !file.endsWith(".log"));
  if (reaches(inTables, "similar")) yield* clear(intensities, []);
  if (reaches(losses, "store")) yield* rebuildHome(archive);
  return problems;
});
