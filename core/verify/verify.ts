import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  boardCounts,
  countPost,
  countThread,
  noCounts,
} from "../archive/counts.ts";
import { boardThreads } from "../archive/read.ts";
import { removedFiles } from "../archive/removed-files.ts";
import { commit } from "../archive/table.ts";
import { boardKey, boards } from "../archive/tables.ts";
import { progress } from "../base/reporter.ts";
import { lackingIn } from "../mirror/lacks.ts";
import { type BoardRef, boardName, boardRef } from "../model/board.ts";
import { postRef } from "../model/thread.ts";
import { surveyBlobs } from "./blobs.ts";
import { checkCollections } from "./collections.ts";
import { doubledThreads } from "./doubles.ts";
import { checkFiles, checkUnreadFiles } from "./files.ts";
import { type Finding, type Problem, problemsListed } from "./finding.ts";
import { checkEntries, countEntries, strayEntries } from "./indexes.ts";
import { checkTotals } from "./totals.ts";

export interface VerifyOptions {
  /** Rehashes every file. */
  readonly bytes?: boolean;
  readonly repair?: boolean;
}

/** Checks every reference in the archive. It may run beside a mirror. */
export const verify = Effect.fnUntraced(function* (
  options: VerifyOptions = {},
) {
  const { altered, ...survey } = yield* surveyBlobs(options.bytes ?? false);
  const problems: Problem[] = [];
  const totals = {
    boards: 0,
    threads: 0,
    posts: 0,
    files: 0,
    found: 0,
    repaired: 0,
  };

  let accounted = 0;

  const take = Effect.fnUntraced(function* ({ repair, ...finding }: Finding) {
    const repaired = options.repair === true && repair !== undefined;
    if (repaired) yield* repair;
    totals.found += 1;
    totals.repaired += Number(repaired);
    if (problems.length < problemsListed)
      problems.push({ ...finding, repaired });
  });

  const checkBoard = Effect.fnUntraced(function* (ref: BoardRef) {
    yield* Stream.runForEach(doubledThreads(ref), take);
    yield* Stream.runForEach(checkCollections(ref), take);
    const stated = yield* boardCounts(ref);
    const sums = noCounts();
    yield* Stream.runForEach(
      boardThreads(ref),
      Effect.fnUntraced(function* (thread) {
        countThread(sums, thread);
        const { present, findings } = yield* checkEntries(thread);
        accounted += present;
        for (const post of thread.posts) {
          countPost(sums, post);
          findings.push(
            ...(yield* checkUnreadFiles(postRef(thread, post), post)),
          );
          if (post.files.length > 0)
            findings.push(
              ...(yield* checkFiles(postRef(thread, post), post, altered)),
            );
        }
        yield* Effect.forEach(findings, take);
        yield* progress({
          label: `${boardName(ref)}: posts`,
          done: sums.posts,
          total: Math.max(stated.posts, sums.posts),
        });
      }),
    );
    for (const finding of yield* checkTotals(ref, stated, sums))
      yield* take(finding);
    // It is counted anew when it is next asked for.
    if (options.repair) yield* commit([removedFiles.del(boardKey(ref))]);
    totals.boards += 1;
    totals.threads += sums.threads;
    totals.posts += sums.posts;
    totals.files += sums.stored;
  });

  const refs = (yield* boards.list([])).map(boardRef);
  for (const ref of refs) yield* checkBoard(ref);
  if (totals.found > 0 || accounted !== (yield* countEntries))
    yield* Stream.runForEach(strayEntries, take);
  const lacking = yield* lackingIn(refs);
  return { ...totals, ...survey, problems, lacking };
});
