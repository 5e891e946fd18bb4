import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { CatalogEntry } from "../adapter/importer.ts";
import { type BumpError, failure } from "../base/error.ts";
import type { ThreadSnapshot } from "../model/thread.ts";
import { asStaff } from "./credentials.ts";
import type { Destination } from "./destination.ts";
import type { Job } from "./job.ts";
import { type Copy, isAfter, portedThreads } from "./ledger.ts";

// The target is read by its importer, and none of it enters the archive.

/** Undefined for a site that has no catalogs. */
export const fetchCatalog = ({ link, board }: Destination) => {
  const { catalog, feed } = link.adapter.importer;
  return catalog === undefined || feed?.board.id === board
    ? Effect.succeed(undefined)
    : catalog(link.client, board);
};

/** The board's threads, past its cache if there is a way. */
export const readCatalog = Effect.fnUntraced(function* (
  job: Job,
): Effect.fn.Return<ReadonlyArray<CatalogEntry> | undefined, BumpError> {
  const { uncached } = job.session;
  if (uncached) return yield* asStaff(job.link, uncached.threads);
  const fetched = yield* fetchCatalog(job);
  if (fetched === undefined) return undefined;
  if (fetched.kind === "ok") return fetched.value.threads;
  return yield* failure(
    "not-found",
    `${job.name} has no catalog. Create the board on the site or give --prepare, and see that its JSON API is on.`,
  );
});

/** A thread on another board needs `board`. */
export const readThread = (job: Job, id: string, board = job.board) => {
  const { link, session } = job;
  return session.uncached?.thread && board === job.board
    ? asStaff(link, session.uncached.thread(id))
    : Effect.map(
        link.adapter.importer.thread(link.client, board, id),
        (read) => (read.kind === "ok" ? read.value.thread : undefined),
      );
};

/** Reads until the result is `good`, or the target has had its time to show it. */
export const settled = Effect.fnUntraced(function* <A, R>(
  time: number,
  read: Effect.Effect<A, BumpError, R>,
  good: (value: A) => boolean,
) {
  const end = (yield* Clock.currentTimeMillis) + time;
  for (let pause = 250; ; pause *= 2) {
    const left = end - (yield* Clock.currentTimeMillis);
    const value = yield* read;
    if (left <= 0 || good(value)) return value;
    yield* Effect.sleep(Math.min(pause, left));
  }
});

/** After a wipe, a number that the ledger names may be a stranger's. */
export const isCopy = (copy: Copy, thread: ThreadSnapshot): boolean =>
  copy.time === undefined || copy.time === thread.posts[0]?.time;

/** Whether the thread is still there. One on another board needs `board`. */
export const isHeld = Effect.fnUntraced(function* (
  job: Job,
  copy: Copy,
  board = job.board,
) {
  const key = `${board}/${copy.id}`;
  if (!job.held.has(key)) {
    const thread = yield* readThread(job, copy.id, board);
    job.held.set(key, thread !== undefined && isCopy(copy, thread));
  }
  return job.held.get(key) === true;
});

export const setHeld = (job: Job, thread: string, held: boolean): void => {
  job.held.set(`${job.board}/${thread}`, held);
};

/**
 * The port's threads in the catalog. It fails if the board has begun anew, and
 * notes those that are `missing` if they are to be sent again.
 */
export const copiesIn = Effect.fnUntraced(function* (
  job: Job,
  catalog: ReadonlyArray<CatalogEntry>,
) {
  const listed = new Set(catalog.map(({ id }) => id));
  const copies: Copy[] = [];
  let newest: Copy | undefined;
  yield* Stream.runForEach(portedThreads.values([job.port.id]), (ported) =>
    Effect.gen(function* () {
      for (const copy of ported.copies) {
        if (listed.has(copy.id)) copies.push(copy);
        else if (job.request.resendMissing && !(yield* isHeld(job, copy)))
          job.missing.add(copy.id);
        if (!newest || isAfter(copy.id, newest.id)) newest = copy;
      }
    }),
  );
  const last = newest?.id ?? "0";
  const overtaken = catalog.some(({ id }) => isAfter(id, last));
  const witness = copies[0] ?? (overtaken ? undefined : newest);
  if (witness && !(yield* isHeld(job, witness))) {
    return yield* failure(
      "refused",
      `${job.name} no longer has what was ported to it, so its numbers cannot be trusted. If the board was emptied or set up anew, give --restart to port everything again.`,
    );
  }
  return new Set(copies.map(({ id }) => id));
});
