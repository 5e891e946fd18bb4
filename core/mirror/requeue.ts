import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardCounts } from "../archive/counts.ts";
import { withPosts } from "../archive/read.ts";
import { commit, type Key, table } from "../archive/table.ts";
import { boardKey, threads } from "../archive/tables.ts";
import { updateThread } from "../archive/write.ts";
import type { LayeredSettings } from "../config/layers.ts";
import type { BoardRef } from "../model/board.ts";
import {
  type File,
  hasAddress,
  isInDoubt,
  withoutBytes,
} from "../model/file.ts";
import { mapFiles, postRef } from "../model/thread.ts";
import { filterSignature } from "./filters.ts";

/** By `boardKey`: the file filters that its skipped files were judged by. */
export const filters = table<string>("filter");

const requeue = (within: Key, again: (file: File) => boolean) => {
  const pending = (file: File) =>
    again(file) ? withoutBytes(file, "pending") : file;
  return Stream.runForEach(threads.values(within), (thread) =>
    updateThread(thread, (held) => held && mapFiles(held, pending)),
  );
};

/** The files that are in doubt. They are not queued, as they would then have no bytes. */
export const filesInDoubt = (within: Key) =>
  threads.values(within).pipe(
    Stream.mapEffect(withPosts),
    Stream.mapConcat((thread) =>
      thread.posts.flatMap((held) =>
        held.files.flatMap((file, position) => {
          const job = { post: postRef(thread, held), position, attempts: 0 };
          return isInDoubt(file) ? { job, file } : [];
        }),
      ),
    ),
  );

/** Queues skipped files again if the filters have changed, and missing ones if forced. */
export const reconsiderFiles = Effect.fnUntraced(function* (
  ref: BoardRef,
  within: Key,
  settings: LayeredSettings,
  force: boolean,
) {
  const signature = filterSignature(settings);
  const changed = signature !== (yield* filters.get(boardKey(ref)));
  const { skipped, missing } = yield* boardCounts(ref);
  const again = (file: File) =>
    hasAddress(file) &&
    (file.state === "skipped" || (force && file.state === "missing"));
  if ((changed && skipped > 0) || (force && skipped + missing > 0))
    yield* requeue(within, again);
  if (!changed) return;
  // After one thread the board's files stand under two filters, so no signature fits.
  const whole = within.length === boardKey(ref).length;
  yield* commit([
    whole ? filters.put(boardKey(ref), signature) : filters.del(boardKey(ref)),
  ]);
});
