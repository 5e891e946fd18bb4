import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { type Loss, makeLosses } from "../adapter/losses.ts";
import { threadKey } from "../archive/tables.ts";
import { progress } from "../base/reporter.ts";
import type { ThreadRef, ThreadSnapshot } from "../model/thread.ts";
import { differences } from "./fingerprint.ts";
import { type Job, record } from "./job.ts";
import {
  type Copy,
  type Entry,
  entries,
  isAfter,
  type PortedThread,
  portedKey,
  portedThreads,
} from "./ledger.ts";
import type { Planned } from "./plan.ts";
import { isCopy, readThread, settled } from "./target.ts";
import { changeFlags, flagsToChange } from "./thread-flags.ts";

export interface ReadBack {
  readonly threads: number;
  /** The target's posts that are as they were sent. */
  readonly agreeing: number;
  /** By the source's numbers. */
  readonly differences: ReadonlyArray<Loss>;
  /** How many of those came about in this run, and were not in the plan. */
  readonly unplanned: number;
}

const compare = (
  all: ReadonlyArray<Entry>,
  copy: Copy,
  thread: ThreadSnapshot | undefined,
  { session }: Job,
) => {
  const posts = new Map(thread?.posts.map((post) => [post.id, post]));
  return all.flatMap(({ post: { id }, parts }) =>
    parts
      .filter((part) => part.thread === copy.id)
      .map((part) => {
        const post = posts.get(part.id);
        if (!thread)
          return { id, part, faults: ["its thread is not on the target"] };
        if (!post)
          return { id, part, faults: ["the post is not on the target"] };
        const fields = part.existing ? [] : differences(part.sent, post);
        return {
          id,
          part,
          faults: fields
            .filter((name) => name !== "files" || !session.rewritesFiles)
            .map((name) => `not as sent: ${name}`),
        };
      }),
  );
};

/**
 * Reads each ported thread with the target's importer and compares it with what
 * was sent. Sticky and lock are set here, once a thread has all its replies.
 */
export const readBack = Effect.fnUntraced(function* (
  job: Job,
  { plan, survey }: Planned,
) {
  const found = makeLosses();
  const result = { threads: 0, agreeing: 0, unplanned: 0 };
  const nameOf = (ref: ThreadRef) => threadKey(ref).join();
  const changed = new Set(survey.reflagged.map(nameOf));

  const check = Effect.fnUntraced(function* (ported: PortedThread) {
    const key = portedKey(job.port, ported.source);
    const all = yield* entries.list(key);
    const source = yield* job.view.thread(ported.source.id, ported.source.time);
    const copies: Copy[] = [];
    for (const copy of ported.copies) {
      // A thread that is absent will not come; a post that is may yet show.
      const read = yield* settled(
        ported.checked ? 0 : job.settleTime,
        readThread(job, copy.id),
        (now) => !now || now.posts.some(({ id }) => id === copy.last),
      );
      const thread = read && isCopy(copy, read) ? read : undefined;
      const foreseen = !thread && plan.pruning.ported > 0;
      for (const { id, part, faults } of compare(all, copy, thread, job)) {
        if (faults.length === 0) result.agreeing += 1;
        for (const fault of faults) found.add(fault, id);
        const isNew = !copy.read || isAfter(part.id, copy.read);
        if (isNew && !foreseen) result.unplanned += faults.length;
      }
      const names =
        source && copy.id === ported.home
          ? flagsToChange(job.session, source, copy)
          : [];
      const change = Object.fromEntries(names.map((n) => [n, source?.[n]]));
      const set = thread && (yield* changeFlags(job, copy, thread, change));
      if (set === false) {
        found.add("not as sent: thread flags", ported.source.id);
        result.unplanned += 1;
      }
      copies.push({
        ...copy,
        read: copy.last,
        time: copy.time ?? thread?.posts[0]?.time,
        flags: set ? { ...copy.flags, ...change } : copy.flags,
      });
    }
    if (!ported.checked || changed.has(nameOf(ported.source))) {
      const checked = { ...ported, copies, checked: true };
      yield* record(job, {}, [portedThreads.put(key, checked)]);
    }
    const label = `${job.name}: threads read back`;
    yield* progress({ label, done: ++result.threads });
  });

  const isDue = ({ checked, source }: PortedThread) =>
    job.request.since === undefined || !checked || changed.has(nameOf(source));
  yield* portedThreads
    .values([job.port.id])
    .pipe(Stream.filter(isDue), Stream.runForEach(check));
  const read: ReadBack = { ...result, differences: found.list() };
  return read;
});
