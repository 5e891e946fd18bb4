import * as Effect from "effect/Effect";
import type { Placed } from "../adapter/poster.ts";
import { inform } from "../base/reporter.ts";
import { recognise } from "./fingerprint.ts";
import { type Job, record } from "./job.ts";
import {
  type Entry,
  entries,
  entryKey,
  highest,
  type Intent,
  isAfter,
  portedKey,
  portedThreads,
  withPlaced,
} from "./ledger.ts";
import { readCatalog, readThread, setHeld, settled } from "./target.ts";

/** Enters a post as placed and drops its intent, in one write. */
export const place = Effect.fnUntraced(function* (
  job: Job,
  intent: Intent,
  placed: Placed,
  more: { existing?: true; losses?: ReadonlyArray<string> } = {},
) {
  const { post, parts, losses } = intent.entry;
  const { existing } = more;
  const entry: Entry = {
    ...intent.entry,
    parts: [...parts, { ...placed, sent: intent.sent, existing }],
    losses: [...new Set([...losses, ...(more.losses ?? [])])],
  };
  const key = portedKey(job.port, post.thread);
  const held = yield* portedThreads.get(key);
  const ported = withPlaced(held, post, placed, job.session.limits.replies);
  yield* record(
    job,
    { intent: undefined, last: highest([job.port.last, placed.id]) },
    [
      entries.put(entryKey(job.port, post), entry),
      portedThreads.put(key, ported),
    ],
  );
  setHeld(job, placed.thread, true);
  return entry;
});

const newReplies = (job: Job, thread: string, after: string) =>
  Effect.map(readThread(job, thread), (found) =>
    (found?.posts.slice(1) ?? [])
      .filter(({ id }) => isAfter(id, after))
      .map((post) => ({ thread, post })),
  );

const newThreads = Effect.fnUntraced(function* (job: Job, after: string) {
  const catalog = yield* readCatalog(job);
  if (catalog === undefined) return [];
  // A catalog can trail its threads, so the next numbers are asked for too.
  const next = /^\d+$/.test(after) ? [1, 2].map((n) => `${+after + n}`) : [];
  const listed = catalog.map(({ id }) => id).filter((id) => isAfter(id, after));
  const threads = yield* Effect.forEach(new Set([...next, ...listed]), (id) =>
    readThread(job, id),
  );
  return threads.flatMap((one) =>
    one?.posts[0] ? { thread: one.id, post: one.posts[0] } : [],
  );
});

/**
 * Finds out what became of a post whose reply never came, and enters that in
 * the ledger. Gives its entry if it is on the target.
 */
export const recover = Effect.fnUntraced(function* (job: Job) {
  const { intent } = job.port;
  if (intent === undefined) return undefined;
  const { thread, after, sent, sketch, entry } = intent;
  yield* inform(
    `${job.name}: no reply came for post ${entry.post.id}; looking for it there before it is sent again.`,
  );
  const look = Effect.map(
    thread === undefined
      ? newThreads(job, after)
      : newReplies(job, thread, after),
    (candidates) => recognise(sent, sketch, candidates),
  );
  const found = yield* settled(job.settleTime, look, Boolean);
  if (found)
    return yield* place(job, intent, {
      thread: found.thread,
      id: found.post.id,
    });
  yield* record(job, { intent: undefined });
  return undefined;
});
