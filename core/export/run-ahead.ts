import { setImmediate } from "node:timers/promises";
import * as Chunk from "effect/Chunk";
import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import type { Archive, Entries, Entry } from "../adapter/exporter.ts";
import type { BumpError } from "../base/error.ts";

type Work<A> = Effect.Effect<A, BumpError, Archive>;

/** A part of an export. */
export interface ExportStep {
  /** What it holds in memory until it is finished. */
  readonly posts?: number;
  readonly thumbnails?: number;
  /** Runs beside other steps, and gives the rest, which runs in their order. */
  readonly start: Work<Work<ReadonlyArray<Entry>>>;
}

const batch = { posts: 1000, thumbnails: 64 };

/**
 * Starts a batch of steps before it finishes the batch before, so that the
 * thread pool makes thumbnails while the main thread converts and writes. A
 * batch is read whole first: LevelDB's reads would wait behind its thumbnails.
 */
export const runAhead = (
  steps: Stream.Stream<ExportStep, BumpError, Archive>,
): Entries =>
  Stream.unwrapScoped(
    Effect.gen(function* () {
      const scope = yield* Effect.scope;
      const pull = yield* Stream.toPull(steps);
      let waiting: ExportStep[] = [];
      let ended = false;
      const startBatch = Effect.gen(function* () {
        const starts: ExportStep["start"][] = [];
        for (let filled = 0; filled < 1 && !ended; ) {
          const step = waiting.pop();
          if (step) {
            const { posts = 1, thumbnails = 0, start } = step;
            filled += posts / batch.posts + thumbnails / batch.thumbnails;
            starts.push(start);
            continue;
          }
          const next = yield* Effect.either(pull);
          if (next._tag === "Right") waiting = [...next.right].reverse();
          else if (Option.isSome(next.left)) return yield* next.left.value;
          else ended = true;
        }
        const all = Effect.all(starts, { concurrency: "unbounded" });
        const started = yield* Effect.forkIn(all, scope);
        // They must have reached the pool before the main thread is busy.
        yield* Effect.promise(() => setImmediate());
        return started;
      });
      return Stream.unfoldChunkEffect(
        yield* startBatch,
        Effect.fnUntraced(function* (started) {
          const rests = yield* Fiber.join(started);
          if (rests.length === 0) return Option.none();
          const next = yield* startBatch;
          const entries = (yield* Effect.all(rests)).flat();
          return Option.some([Chunk.unsafeFromArray(entries), next] as const);
        }),
      );
    }),
  );
