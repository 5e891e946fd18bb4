import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { ThreadRef } from "../model/thread.ts";
import { type Job, record } from "./job.ts";
import {
  type Entry,
  entries,
  entryKey,
  type PortedThread,
  portedKey,
  portedThreads,
} from "./ledger.ts";

const hasLost = ({ missing }: Job, { copies }: PortedThread) =>
  copies.some(({ id }) => missing.has(id));

/** A post that was left out for want of its thread has no part. */
const isLost = ({ missing }: Job, { parts: [first] }: Entry) =>
  first === undefined || missing.has(first.thread);

/** What the ledger has of a thread, less what went to the target's `missing` threads. */
export const portedSoFar = Effect.fnUntraced(function* (
  job: Job,
  thread: ThreadRef,
) {
  const key = portedKey(job.port, thread);
  const ported = yield* portedThreads.get(key);
  const all = yield* entries.list(key);
  if (!ported || !hasLost(job, ported)) return { ported, all, lost: [] };
  const copies = ported.copies.filter(({ id }) => !job.missing.has(id));
  return {
    ported: copies.length > 0 ? { ...ported, copies } : undefined,
    all: all.filter((entry) => !isLost(job, entry)),
    lost: all.filter((entry) => isLost(job, entry)),
  };
});

/** Makes the ledger as `portedSoFar` shows it. */
export const forgetMissing = Effect.fnUntraced(function* (job: Job) {
  if (job.missing.size === 0) return;
  yield* portedThreads.values([job.port.id]).pipe(
    Stream.filter((held) => hasLost(job, held)),
    Stream.runForEach(({ source }) =>
      Effect.flatMap(portedSoFar(job, source), ({ ported, lost }) => {
        const key = portedKey(job.port, source);
        return record(job, {}, [
          ported ? portedThreads.put(key, ported) : portedThreads.del(key),
          ...lost.map(({ post }) => entries.del(entryKey(job.port, post))),
        ]);
      }),
    ),
  );
  job.missing.clear();
});
