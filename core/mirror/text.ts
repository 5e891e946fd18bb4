import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardBlock, isBlocked } from "../archive/blocks.ts";
import { health, holdsBoard } from "../archive/boards.ts";
import { Keeper } from "../archive/keeper.ts";
import { commit } from "../archive/table.ts";
import { boardKey, numberKey } from "../archive/tables.ts";
import { type BumpError, failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import { openLink } from "../net/link.ts";
import { compileWhere } from "../query/where.ts";
import { bumps, type Policy } from "./bump-map.ts";
import { followCatalog } from "./catalog.ts";
import { type Failures, makeFailures } from "./failures.ts";
import { followFeed } from "./feed.ts";
import { tryFetchThread } from "./fetch-thread.ts";
import { followHits } from "./hits.ts";
import type { Pass } from "./pass.ts";
import { type IdRange, probeIds } from "./probe.ts";
import { markThread } from "./save.ts";
import { emptyTally, type Tally } from "./tally.ts";
import { type Target, targetRef } from "./target.ts";

export interface TextOptions {
  readonly force?: boolean;
  readonly ids?: ReadonlyArray<IdRange>;
  readonly misses?: number;
  readonly isDue?: Policy["isDue"];
  readonly queued?: Pass["queued"];
  /** Told at once of a wall or a pause. */
  readonly stopped?: Failures["failed"];
}

export interface TextResult {
  readonly tally: Tally;
  readonly pendingThreads: number;
  /** The weightiest first. */
  readonly errors: ReadonlyArray<BumpError>;
  /** False if the pass could not even begin, as when the catalog does not answer. */
  readonly reached: boolean;
}

const failuresInARow = 10;

const followThread = Effect.fnUntraced(function* (pass: Pass, id: string) {
  const outcome = yield* tryFetchThread(pass, { id });
  if (outcome?.found !== false) return;
  yield* markThread(
    pass,
    id,
    outcome.removed ? "deleted" : "gone",
    outcome.note,
  );
  const note = outcome.note === null ? "" : ` (${excerpt(outcome.note)})`;
  return yield* failure(
    "not-found",
    `the site has no thread ${excerpt(id)}${note}. Check the address; a copy that is stored stays.`,
  );
});

/** A feed has no bump map, but for the threads that are to be fetched again. */
const followOwed = (pass: Pass) =>
  Stream.runForEach(
    bumps.values(boardKey(pass.ref)),
    Effect.fnUntraced(function* ({ id }) {
      if ((yield* tryFetchThread(pass, { id }))?.found === false)
        yield* commit([bumps.del(numberKey(pass.ref, id))]);
    }),
  );

const followBoard = (pass: Pass, target: Target, options: TextOptions) => {
  const { catalog, feed, search } = pass.link.adapter.importer;
  if (feed?.board.id === target.board) {
    // Numbers alone were asked for: a whole booru is not to be crawled besides.
    return options.ids && target.search === undefined
      ? Effect.void
      : Effect.zipRight(
          followFeed(pass, feed, target.search),
          followOwed(pass),
        );
  }
  if (search && target.search !== undefined)
    return followHits(pass, search, target.search);
  if (catalog === undefined)
    return failure("usage", "this engine has no such board. Check its name.");
  return followCatalog(pass, catalog, options.isDue).pipe(
    Effect.catchIf(
      (error) => error.reason === "not-found" && options.ids !== undefined,
      () => Effect.void,
    ),
  );
};

const follow = Effect.fnUntraced(function* (
  pass: Pass,
  target: Target,
  options: TextOptions,
) {
  if (yield* isBlocked([boardBlock(pass.ref)])) {
    return yield* failure(
      "refused",
      'it was purged, and is blocked. "bump purge --help" says how to lift a block.',
    );
  }
  yield* (yield* Keeper).hold(`pass ${boardName(pass.ref)}`, 1);
  yield* target.thread === undefined
    ? followBoard(pass, target, options)
    : followThread(pass, target.thread);
  for (const range of options.ids ?? [])
    yield* probeIds(pass, range, options.misses);
}, Effect.scoped);

/** Notes how a pass went. A board that never answered gets a note only if `always`. */
export const recordHealth = Effect.fnUntraced(function* (
  ref: BoardRef,
  error: BumpError | undefined,
  always = false,
) {
  if (!always && !(yield* holdsBoard(ref))) return;
  const now = yield* Clock.currentTimeMillis;
  const held = yield* health.get(boardKey(ref));
  yield* commit([
    health.put(boardKey(ref), {
      lastAttempt: now,
      lastSuccess: error ? (held?.lastSuccess ?? null) : now,
      lastError: error ? { reason: error.reason, text: error.message } : null,
    }),
  ]);
});

/** One pass over a target's text. It fails only for a fault on this machine. */
export const mirrorText = Effect.fnUntraced(function* (
  target: Target,
  options: TextOptions = {},
) {
  const link = yield* openLink(target.site, target.board);
  const pass: Pass = {
    ref: targetRef(target),
    tally: emptyTally(),
    wanted: yield* compileWhere(link.client.settings.where),
    queued: options.queued,
    link,
    force: options.force ?? false,
    failures: makeFailures(failuresInARow, options.stopped),
    unfinished: new Set(),
  };
  const reached = yield* follow(pass, target, options).pipe(
    Effect.as(true),
    Effect.catchAll((error) => Effect.as(pass.failures.failed(error), false)),
  );
  const { errors } = pass.failures;
  if (target.thread === undefined) yield* recordHealth(pass.ref, errors[0]);
  const result: TextResult = {
    tally: pass.tally,
    pendingThreads: pass.unfinished.size,
    errors,
    reached,
  };
  return result;
});
