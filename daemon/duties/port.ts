import * as Effect from "effect/Effect";
import * as FiberSet from "effect/FiberSet";
import { Keeper } from "../../core/archive/keeper.ts";
import { lastSequence } from "../../core/archive/read.ts";
import { sites } from "../../core/archive/tables.ts";
import {
  type BumpError,
  failure,
  isLocalFault,
} from "../../core/base/error.ts";
import { inform, warn } from "../../core/base/reporter.ts";
import { bumpCommand } from "../../core/base/shell.ts";
import { count, formatDuration } from "../../core/base/units.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { layerSettings } from "../../core/config/layers.ts";
import { type BoardRef, boardName } from "../../core/model/board.ts";
import type { PortRequest } from "../../core/port/destination.ts";
import { openJob } from "../../core/port/job.ts";
import { planPort } from "../../core/port/plan.ts";
import { readBack } from "../../core/port/read-back.ts";
import { sendAll } from "../../core/port/runner.ts";
import type { Duty } from "./duty.ts";

const firstPause = 30_000;
const longestPause = 3_600_000;

const requestFor = Effect.fnUntraced(function* (source: BoardRef) {
  const site = yield* sites.get([source.site]);
  const { portTo } = site
    ? layerSettings(yield* Configuration, site, {}, source.board)
    : {};
  if (portTo === undefined) return undefined;
  const given = typeof portTo === "string" ? { target: portTo } : portTo;
  const request: PortRequest = {
    header: true,
    tags: [],
    ...given,
    source,
    awaitFiles: true,
  };
  return request;
});

/** One port, with the setting for the user's yes. Gives whether it caught up. */
const catchUp = Effect.fnUntraced(function* (request: PortRequest) {
  const job = yield* openJob(request);
  // Halfway through a pass, a post may quote one that is not yet in the archive.
  const pass = `pass ${boardName(request.source)}`;
  yield* Effect.scoped((yield* Keeper).hold(pass, 1));
  const planned = yield* planPort(job);
  const { obstacle, source, target } = planned.plan;
  if (obstacle) return yield* failure(obstacle.reason, obstacle.message);
  for (const { setting, effect } of planned.plan.triggers)
    yield* warn(`${target}: the port may set off ${setting}: ${effect}.`);
  const { posts, whole } = yield* sendAll(job, planned);
  const { unplanned } = yield* readBack(job, planned);
  if (posts > 0)
    yield* inform(`${source}: ported ${count(posts, "post")} to ${target}.`);
  if (unplanned > 0) {
    yield* warn(
      `${target} differs from what was sent in ${count(unplanned, "place")}. "${bumpCommand("port", source, request.target)}" lists them.`,
    );
  }
  return whole;
}, Effect.scoped);

/** Keeps one board's fallback in step. A target in trouble holds up no other. */
const follow = Effect.fnUntraced(function* (
  request: PortRequest,
  changed: Effect.Latch,
) {
  let since: number | undefined;
  let pause = firstPause;
  while (true) {
    yield* changed.await;
    yield* changed.close;
    const sequence = yield* lastSequence;
    const outcome = yield* Effect.either(catchUp({ ...request, since }));
    if (outcome._tag === "Right") {
      pause = firstPause;
      if (outcome.right) since = sequence;
      // A download that fails changes nothing that would wake this.
      else
        yield* Effect.timeoutOption(changed.await, firstPause).pipe(
          Effect.zipRight(changed.open),
        );
      continue;
    }
    if (isLocalFault(outcome.left)) return yield* outcome.left;
    yield* warn(
      `${boardName(request.source)}: not ported to ${request.target}; next try in ${formatDuration(pause)}. ${outcome.left.message}`,
    );
    yield* Effect.sleep(pause);
    pause = Math.min(pause * 2, longestPause);
    yield* changed.open;
  }
});

const duty: Duty = Effect.fnUntraced(function* ({ changedBoards }) {
  const followers = yield* FiberSet.make<unknown, BumpError>();
  const latches = new Map<string, Effect.Latch>();
  const wake = Effect.fnUntraced(function* (board: BoardRef) {
    const known = latches.get(boardName(board));
    if (known) return yield* known.open;
    const request = yield* requestFor(board);
    if (request === undefined) return;
    const latch = yield* Effect.makeLatch(true);
    latches.set(boardName(board), latch);
    yield* FiberSet.run(followers, follow(request, latch));
  });
  yield* Effect.raceFirst(
    Effect.forever(Effect.flatMap(changedBoards, Effect.forEach(wake))),
    FiberSet.join(followers),
  );
});

export default duty;
