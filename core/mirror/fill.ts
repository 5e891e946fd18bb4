import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardGaps } from "../archive/gaps.ts";
import { Keeper } from "../archive/keeper.ts";
import {
  boardThreads,
  findReading,
  locatePost,
  withPosts,
} from "../archive/read.ts";
import { boardKey, threads } from "../archive/tables.ts";
import { type BumpError, failure } from "../base/error.ts";
import { inform, progress } from "../base/reporter.ts";
import { count } from "../base/units.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import { postLinks } from "../model/text.ts";
import { openLink } from "../net/link.ts";
import { makeFailures } from "./failures.ts";
import { fetchFile, fetchOriginal } from "./fetch-file.ts";
import {
  addPosts,
  type Filling,
  fetchCopy,
  filesOffered,
  isFilledIn,
  isLacking,
} from "./fill-threads.ts";
import { emptyTally, tallyFile } from "./tally.ts";
import { type Target, targetRef } from "./target.ts";

const failuresInARow = 10;
const threadsCompared = 5;

/**
 * The threads that lack posts or files, and the quoted posts that are not held.
 * What was filled in is not followed: serial threads quote back for years.
 */
const findGaps = Effect.fnUntraced(function* (ref: BoardRef) {
  const [short, quoted] = [new Set<string>(), new Set<string>()];
  yield* Stream.runForEach(boardGaps(ref), ({ thread, kind }) =>
    Effect.sync(() => {
      if (thread && (kind === "threads" || kind === "posts")) short.add(thread);
    }),
  );
  yield* Stream.runForEach(
    boardThreads(ref),
    Effect.fnUntraced(function* ({ id, posts }) {
      const near = new Set(posts.map((post) => post.id));
      for (const post of posts) {
        if (post.files.some((file) => isLacking(file, post))) short.add(id);
        for (const link of isFilledIn(post) ? [] : postLinks(post.body)) {
          const isHere = (link.board ?? ref.board) === ref.board;
          if (!isHere || near.has(link.id) || !/^[1-9]\d*$/.test(link.id))
            continue;
          if (!(yield* locatePost(ref, link.id))) quoted.add(link.id);
        }
      }
    }),
  );
  return { short, quoted };
});

/** Any two boards share numbers, so a thread that both hold must be the same. */
const checkSameBoard = Effect.fnUntraced(function* (filling: Filling) {
  const { into, link, board } = filling;
  const own = yield* threads.values(boardKey(into), { reverse: true }).pipe(
    Stream.mapEffect(withPosts),
    Stream.filter(({ posts }) => !posts.every(isFilledIn)),
    Stream.take(threadsCompared),
    Stream.runCollect,
  );
  let differs = false;
  for (const thread of own) {
    const copy = yield* fetchCopy(filling, thread.id);
    if (copy === undefined || copy.posts[0]?.problem) continue;
    if (yield* findReading([thread], copy.posts)) return;
    differs = true;
  }
  if (!differs && board === into.board) return;
  const source = boardName({ site: link.client.site.name, board });
  return yield* failure(
    "usage",
    `${source} is no archive of ${boardName(into)}: ${differs ? "the same numbers are other threads there" : "it has another name, and none of the newest threads"}. Nothing was changed; check both boards.`,
  );
});

/**
 * Adds to a held board what an archive site has of its gaps, and changes
 * nothing that is held. Every run looks for the gaps anew, so none needs a marker.
 */
export const fillBoard = Effect.fnUntraced(function* (
  from: Target,
  into: BoardRef,
) {
  const link = yield* openLink(from.site, from.board);
  const { threadOf } = link.adapter.importer;
  if (threadOf === undefined) {
    return yield* failure(
      "usage",
      `--into needs an archive site, such as a FoolFuuka, and ${from.site.name} runs ${from.site.engine}.`,
    );
  }
  const tally = emptyTally();
  const filling: Filling = { link, board: from.board, into, tally };
  yield* (yield* Keeper).hold(`pass ${boardName(into)}`, 1);
  yield* checkSameBoard(filling);
  const { short, quoted } = yield* findGaps(into);

  const failures = makeFailures(failuresInARow);
  const pending = { pendingThreads: 0, pendingFiles: 0 };
  const inTurn = Effect.fnUntraced(function* <A, R>(
    what: string,
    owed: keyof typeof pending,
    items: ReadonlyArray<A>,
    work: (item: A) => Effect.Effect<unknown, BumpError, R>,
  ) {
    const label = `${boardName(into)}: ${what}`;
    pending[owed] += items.length;
    for (const [at, item] of items.entries()) {
      if (failures.stopped()) return;
      const outcome = yield* Effect.either(work(item));
      if (outcome._tag === "Left") yield* failures.failed(outcome.left);
      else {
        failures.succeeded();
        pending[owed] -= 1;
      }
      yield* progress({ label, done: at + 1, total: items.length });
    }
  });

  const files: ReturnType<typeof filesOffered> = [];
  const asked = new Set<string>();
  const fillThread = Effect.fnUntraced(function* (id: string) {
    if (asked.has(id)) return;
    asked.add(id);
    const copy = yield* fetchCopy(filling, id);
    const held = copy && (yield* addPosts(filling, copy));
    if (held) for (const file of filesOffered(held, copy)) files.push(file);
  });
  let unknown = 0;
  const fillQuoted = Effect.fnUntraced(function* (post: string) {
    if (yield* locatePost(into, post)) return;
    const thread = yield* threadOf(link.client, from.board, post);
    if (thread === undefined) unknown += 1;
    else yield* fillThread(thread);
  });
  yield* inTurn("threads", "pendingThreads", [...short], fillThread);
  yield* inTurn("quoted posts", "pendingThreads", [...quoted], fillQuoted);
  yield* inTurn("files", "pendingFiles", files, ({ job, file, isQueuedCopy }) =>
    Effect.map(
      isQueuedCopy ? fetchFile(link, job) : fetchOriginal(link, job, file),
      (got) => tallyFile(tally, got),
    ),
  );
  if (unknown > 0) {
    yield* inform(
      `${boardName(targetRef(from))} lacks ${count(unknown, "quoted post")} too.`,
    );
  }
  return { tally, ...pending, errors: failures.errors, reached: true };
}, Effect.scoped);
