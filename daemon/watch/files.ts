import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { holdsBoard } from "../../core/archive/boards.ts";
import { commit } from "../../core/archive/table.ts";
import { boardKey } from "../../core/archive/tables.ts";
import { type BumpError, failure } from "../../core/base/error.ts";
import { inform, warn } from "../../core/base/reporter.ts";
import { count, formatBytes } from "../../core/base/units.ts";
import { mirrorFiles } from "../../core/mirror/files.ts";
import { boardLacks, describeLacks } from "../../core/mirror/lacks.ts";
import { type Target, targetRef } from "../../core/mirror/target.ts";
import { boardName } from "../../core/model/board.ts";
import type { Alerts } from "../alerts/index.ts";
import { contained } from "../retrying.ts";
import { diskSpace, lowSpace } from "../space.ts";
import type { Priority } from "./priority.ts";
import { fileProblems } from "./records.ts";

const spaceRetry = 10_000;

const enoughSpace = Effect.flatMap(diskSpace, (space) =>
  space.low ? failure("disk-full", lowSpace(space)) : Effect.void,
);

const noteProblem = Effect.fnUntraced(function* (
  target: Target,
  error: BumpError | undefined,
  alerts: Alerts,
) {
  const [ref, now] = [targetRef(target), yield* Clock.currentTimeMillis];
  const [name, key] = [boardName(ref), boardKey(ref)];
  const held = yield* fileProblems.get(key);
  const trouble = error
    ? { reason: error.reason, text: error.message, since: held?.since ?? now }
    : null;
  if (trouble) yield* warn(`${name} files: ${trouble.text}`);
  // One file that always fails is not worth waking anyone.
  if (trouble === null || trouble.reason === "wall")
    yield* alerts.report(`${name} files`, name, trouble);
  if (trouble) yield* commit([fileProblems.put(key, trouble)]);
  else if (held) yield* commit([fileProblems.del(key)]);
});

export interface FileRun {
  readonly pending: boolean;
  /** Milliseconds after which to go on, though no pass calls for it. */
  readonly again?: number;
}

/** Works off a board's queue once. */
export const fetchFiles = (
  target: Target,
  priority: Priority,
  alerts: Alerts,
  background: boolean,
) =>
  Effect.gen(function* () {
    const ref = targetRef(target);
    if (!(yield* holdsBoard(ref))) return { pending: false };
    const { tally, pendingFiles, errors } = yield* mirrorFiles(target, {
      background,
      admit: Effect.provide(
        Effect.zipRight(priority.forFile, enoughSpace),
        yield* Effect.context<Effect.Effect.Context<typeof diskSpace>>(),
      ),
    });
    const { storedFiles, storedBytes } = tally;
    if (storedFiles > 0) {
      yield* inform(
        `${boardName(ref)}: ${count(storedFiles, "file")} stored (${formatBytes(storedBytes)}), ${pendingFiles} pending.`,
      );
    }
    if (tally.missingFiles > 0)
      yield* Effect.forEach(describeLacks(ref, yield* boardLacks(ref)), warn);
    const [error] = errors;
    if (error || pendingFiles === 0) yield* noteProblem(target, error, alerts);
    const again = error?.retryAfter && Math.max(error.retryAfter, spaceRetry);
    return { pending: pendingFiles > 0, again: again || undefined };
  }).pipe(
    contained,
    Effect.catchAll((error) =>
      error.reason === "disk-full"
        ? Effect.succeed({ pending: true, again: spaceRetry })
        : Effect.as(Effect.ignore(noteProblem(target, error, alerts)), {
            pending: true,
          }),
    ),
    Effect.map((run): FileRun => run),
  );
