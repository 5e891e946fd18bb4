import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { boardBlock, isBlocked } from "../../core/archive/blocks.ts";
import { newestThread } from "../../core/archive/read.ts";
import { boardKey } from "../../core/archive/tables.ts";
import {
  inform,
  Reporter,
  type Reporting,
  warn,
} from "../../core/base/reporter.ts";
import { count } from "../../core/base/units.ts";
import { catalogs } from "../../core/mirror/bump-map.ts";
import { boardLacks, describeLacks } from "../../core/mirror/lacks.ts";
import type { Tally } from "../../core/mirror/tally.ts";
import { type Target, targetRef } from "../../core/mirror/target.ts";
import { mirrorText, recordHealth } from "../../core/mirror/text.ts";
import type { BoardRef } from "../../core/model/board.ts";
import { settingsOf } from "../../core/net/link.ts";
import { followModerators } from "../../core/takedown/moderators.ts";
import { recheckDue } from "./rechecks.ts";
import type { Bounds, Plan } from "./schedule.ts";

/** One 404 can be a site's mistake. */
const missesToEnd = 3;

const changesIn = (tally: Tally) =>
  [
    [tally.newPosts, "new post"],
    [tally.editedPosts, "edited post"],
    [tally.deletedPosts, "deleted post"],
    [tally.deletedThreads, "deleted thread"],
    [tally.goneThreads, "expired thread"],
  ] as const;

const fingerprints = (target: Target) =>
  Effect.map(catalogs.get(boardKey(targetRef(target))), (held) =>
    (held?.entries ?? []).map(({ id, fingerprint }) => `${id} ${fingerprint}`),
  );

/** Without what is queued, which changes on every pass and is logged as it goes. */
const namedLacks = (ref: BoardRef) =>
  Effect.map(boardLacks(ref), (lacks) =>
    describeLacks(ref, {
      ...lacks,
      pendingFiles: 0,
      skippedFiles: 0,
      missingFiles: 0,
    }),
  );

/** One pass over a target's text. It fails if the site is to be left alone. */
export const checkText = Effect.fnUntraced(function* (
  name: string,
  target: Target,
  bounds: Bounds,
  before: Plan | undefined,
  /** Takes what a pass may say every time. */
  reporter: Reporting,
) {
  const ref = targetRef(target);
  if (yield* isBlocked([boardBlock(ref)])) return { changes: 0 };
  const settings = yield* settingsOf(target.site, target.board);
  const now = yield* Clock.currentTimeMillis;
  // A board is as busy as its catalog, however few threads a query keeps.
  const listed = settings.where
    ? fingerprints(target)
    : Effect.succeed<string[]>([]);
  const known = new Set(yield* listed);
  const lacked = yield* namedLacks(ref);
  const { tally, errors, reached } = yield* mirrorText(target, {
    isDue: recheckDue(settings, bounds, now),
  }).pipe(Effect.provideService(Reporter, reporter));
  yield* followModerators(target.site, target.board);
  const found = changesIn(tally).filter(([amount]) => amount > 0);
  if (found.length > 0) {
    const words = found.map(([amount, what]) => count(amount, what));
    yield* inform(`${name}: ${words.join(", ")}.`);
  }
  for (const line of yield* namedLacks(ref))
    if (!lacked.includes(line)) yield* warn(line);
  const changes = Math.max(
    found.reduce((sum, [amount]) => sum + amount, 0),
    (yield* listed).filter((entry) => !known.has(entry)).length,
  );
  const [error] = errors;
  if (target.thread !== undefined) {
    const { state } = (yield* newestThread(ref, target.thread)) ?? {};
    const ended = error
      ? error.reason === "not-found" &&
        before?.trouble?.reason === "not-found" &&
        before.failures + 1 >= missesToEnd
      : state === "archived";
    yield* recordHealth(ref, ended ? undefined : error);
    if (ended) {
      yield* inform(`${name} has ended, and is checked no more.`);
      return { changes, ended };
    }
    if (error) return yield* error;
  }
  if (error && (!reached || ["wall", "throttled"].includes(error.reason)))
    return yield* error;
  // One broken thread is no reason to fall behind with the others.
  if (error) reporter.notice("warning", `${name}: ${error.message}`);
  return { changes };
});
