import type { NonEmptyReadonlyArray } from "effect/Array";
import * as Effect from "effect/Effect";
import * as Mailbox from "effect/Mailbox";
import type { FileJob } from "../archive/tables.ts";
import { concurrently } from "../base/concurrently.ts";
import type { BumpError } from "../base/error.ts";
import { settingsOf } from "../net/link.ts";
import { type FileRun, openFiles } from "./files.ts";
import type { Target } from "./target.ts";
import { mirrorText, type TextOptions, type TextResult } from "./text.ts";

export interface TextRead {
  readonly target: Target;
  readonly text: TextResult;
  readonly files: FileRun;
}

/** Jobs beyond these wait in the archive's queue until the text is in. */
const remembered = 2000;
const unsynced = 64;

/**
 * Reads the text of one site's targets, and meanwhile begins on their new
 * files. `afterText` waits for none of those, and has to `finish` each run.
 */
export const textAndFirstFiles = Effect.fnUntraced(function* <A, R>(
  targets: NonEmptyReadonlyArray<Target>,
  options: TextOptions,
  afterText: (texts: ReadonlyArray<TextRead>) => Effect.Effect<A, BumpError, R>,
) {
  const { force } = options;
  const runs = yield* Effect.forEach(targets, (target) =>
    Effect.map(openFiles(target, { force }), (files) => ({ target, files })),
  );
  const { concurrency } = yield* settingsOf(targets[0].site, targets[0].board);
  // A file cannot be made to give its connection back, so text keeps half of them.
  const lanes = force ? 0 : concurrency >> 1;
  const jobs = yield* Mailbox.make<readonly [FileRun, FileJob]>({
    capacity: remembered,
    strategy: "dropping",
  });
  let isTextIn = false;

  const readText = Effect.forEach(runs, ({ target, files }) => {
    const queued = (found: ReadonlyArray<FileJob>) =>
      jobs.unsafeOfferAll(found.map((job) => [files, job] as const));
    return Effect.map(
      mirrorText(target, { ...options, queued, stopped: files.stop }),
      (text) => ({ target, text, files }),
    );
  }).pipe(
    Effect.tap(() => {
      isTextIn = true;
      return jobs.end;
    }),
    Effect.flatMap(afterText),
  );
  if (lanes === 0) return yield* readText;
  const fetchFirst = Mailbox.toStream(jobs).pipe(
    concurrently(
      lanes,
      ([files, job], handOn) =>
        isTextIn ? Effect.void : files.early(job, handOn),
      unsynced,
    ),
  );
  return yield* Effect.zipLeft(readText, fetchFirst, { concurrent: true });
});
