import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Fiber from "effect/Fiber";
import type * as Scope from "effect/Scope";
import type { Holdings } from "../../adapters/formats/html/status-page.ts";
import { health } from "../../core/archive/boards.ts";
import { lastSequence } from "../../core/archive/read.ts";
import { boardKey } from "../../core/archive/tables.ts";
import type { BumpError } from "../../core/base/error.ts";
import { type BoardRef, boardName } from "../../core/model/board.ts";
import { type Completeness, completenessOf } from "../status/completeness.ts";
import type { Audience } from "./route.ts";

const gapsListed = 50;

/** Reasons and commands tell of this machine, and a search or a source of its owner. */
const withoutAdvice = ({ gaps, missingFiles }: Completeness) => {
  const states = [...new Set(missingFiles.map(({ state }) => state))].sort();
  return {
    gaps: gaps.map(({ thread, post, kind, amount }) => ({
      thread,
      post,
      kind,
      amount,
    })),
    missingFiles: states.map((state) => ({
      state,
      amount: missingFiles
        .filter((files) => files.state === state)
        .reduce((sum, { amount }) => sum + amount, 0),
    })),
  };
};

const countHoldings = (ref: BoardRef, audience: Audience) =>
  Effect.map(completenessOf(ref, audience), (all): Holdings => {
    const { gaps, missingFiles } = audience.isOwner ? all : withoutAdvice(all);
    return {
      verdict: all.verdict,
      held: all.held,
      listed: all.listed,
      gaps: gaps.slice(0, gapsListed),
      moreGaps: Math.max(0, gaps.length - gapsListed),
      missingFiles,
    };
  });

interface Counted {
  last?: Exit.Exit<Holdings, BumpError>;
  /** The state of the archive that `last` is a sound count of. */
  stamp?: string;
  restsUntil: number;
}

/** A board rests this many times as long as its count took, unless a page takes as long. */
const rest = 20;
const pageTime = 50;

/**
 * What `bump status <board>` counts, for one audience. That reads every post,
 * so a count is kept until the archive changes, and is made in `scope`, behind
 * the requests. Only the request that starts one waits, and not for long.
 */
export const keptHoldings = (scope: Scope.Scope) => {
  const boards = new Map<string, Counted>();
  const oneAtATime = Effect.unsafeMakeSemaphore(1).withPermits(1);
  return Effect.fnUntraced(function* (ref: BoardRef, audience: Audience) {
    const passes = yield* health.get(boardKey(ref));
    const stamp = JSON.stringify([yield* lastSequence, passes]);
    const now = yield* Clock.currentTimeMillis;
    const kept = boards.get(boardName(ref)) ?? { restsUntil: 0 };
    boards.set(boardName(ref), kept);
    const recount = Effect.gen(function* () {
      const began = yield* Clock.currentTimeMillis;
      kept.last = yield* Effect.exit(countHoldings(ref, audience));
      kept.stamp = Exit.isSuccess(kept.last) ? stamp : undefined;
      const took = (yield* Clock.currentTimeMillis) - began;
      kept.restsUntil = took < pageTime ? 0 : began + took * rest;
    });
    if (kept.stamp !== stamp && now >= kept.restsUntil) {
      const counting = yield* Effect.uninterruptible(
        Effect.suspend(() => {
          kept.restsUntil = Number.POSITIVE_INFINITY;
          return Effect.forkIn(
            Effect.interruptible(oneAtATime(recount)),
            scope,
          );
        }),
      );
      yield* Effect.timeoutOption(Fiber.await(counting), "3 seconds");
    }
    return (
      kept.last && { ...(yield* kept.last), outdated: kept.stamp !== stamp }
    );
  });
};
