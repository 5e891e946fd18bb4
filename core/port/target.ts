import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { CatalogEntry } from "../adapter/importer.ts";
import { type BumpError, failure } from "../base/error.ts";
import type { ThreadSnapshot } from "../model/thread.ts";
import type { Job } from "./job.ts";
import { type Copy, isAfter, portedThreads } from "./ledger.ts";

// The target is read by its importer, and none of it enters the archive.

/** Undefined for a site that has no catalogs. */
export const readCatalog = Effect.fnUntraced(function* ({
  link,
  board,
  name,
}: Job): Effect.fn.Return<ReadonlyArray<CatalogEntry> | undefined, BumpError> {
  const { catalog, feed } = link.adapter.importer;
  if (catalog === undefined || feed?.board.id === board) return undefined;
  const fetched = yield* catalog(link.client, board);
  if (fetched.kind === "ok") return fetched.value.threads;
  return yield* failure(
    "not-found",
    `${name} has no catalog. Create the board on the site, and see that its JSON API is on.`,
  );
});

export const readThread = ({ link, board }: Job, id: string) =>
  Effect.map(link.adapter.importer.thread(link.client, board, id), (fetched) =>
    fetched.kind === "ok" ? fetched.value.thread : undefined,
  );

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
    const thread = yield* readThread({ ...job, board }, copy.id);
    job.held.set(key, thread !== undefined && isCopy(copy, thread));
  }
  return job.held.get(key) === true;
});

export const setHeld = (job: Job, thread: string, held: boolean): void => {
  job.held.set(`${job.board}/${thread}`, held);
};

/** The port's threads in the catalog. It fails if the board has begun anew. */
export const copiesIn = Effect.fnUntraced(function* (
  job: Job,
  catalog: ReadonlyArray<CatalogEntry>,
) {
  const listed = new Set(catalog.map(({ id }) => id));
  const copies: Copy[] = [];
  let newest: Copy | undefined;
  yield* Stream.runForEach(portedThreads.values([job.port.id]), (ported) =>
    Effect.sync(() => {
      for (const copy of ported.copies) {
        if (listed.has(copy.id)) copies.push(copy);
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
