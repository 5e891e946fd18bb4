import { groupBy } from "effect/Array";
import * as Effect from "effect/Effect";
import { holdsBoard } from "../core/archive/boards.ts";
import { sites } from "../core/archive/tables.ts";
import type { FileRun } from "../core/mirror/files.ts";
import { fillBoard } from "../core/mirror/fill.ts";
import { boardLacks, type Lacks } from "../core/mirror/lacks.ts";
import type { Tally } from "../core/mirror/tally.ts";
import { type Target, targetRef } from "../core/mirror/target.ts";
import {
  recordHealth,
  type TextOptions,
  type TextResult,
} from "../core/mirror/text.ts";
import {
  type TextRead,
  textAndFirstFiles,
} from "../core/mirror/text-and-files.ts";
import type { BoardRef } from "../core/model/board.ts";
import { followModerators } from "../core/takedown/moderators.ts";

export interface Mirrored extends TextResult {
  readonly target: Target;
  readonly pendingFiles: number;
  /** Of the whole board, whichever run found it. */
  readonly lacks: Lacks;
}

const withFiles = Effect.fnUntraced(function* (
  target: Target,
  text: TextResult,
  run: FileRun,
) {
  const ref = targetRef(target);
  if (!(yield* holdsBoard(ref))) return { ...text, target, pendingFiles: 0 };
  const files = yield* run.finish();
  const { storedFiles, storedBytes, missingFiles, skippedFiles } = files.tally;
  const tally: Tally = {
    ...text.tally,
    storedFiles,
    storedBytes,
    missingFiles,
    skippedFiles,
  };
  const errors = [...new Set([...text.errors, ...files.errors])];
  if (text.errors.length === 0 && errors[0])
    yield* recordHealth(ref, errors[0]);
  return { ...text, target, tally, errors, pendingFiles: files.pendingFiles };
});

const finishSite = Effect.fnUntraced(function* (
  texts: ReadonlyArray<TextRead>,
) {
  for (const { target } of texts)
    yield* followModerators(target.site, target.board);
  const results: Mirrored[] = yield* Effect.forEach(
    texts,
    ({ target, text, files }) =>
      Effect.zipWith(
        withFiles(target, text, files),
        boardLacks(targetRef(target)),
        (result, lacks) => ({ ...result, lacks }),
      ),
  );
  return results;
});

/** Mirrors targets once: sites side by side, and on each the text ahead of the files. */
export const mirror = (
  targets: ReadonlyArray<Target>,
  options: TextOptions = {},
) =>
  Effect.forEach(
    // A name that is a number would go to the front.
    Object.values(groupBy(targets, ({ site }) => `site ${site.name}`)),
    (ofSite) => textAndFirstFiles(ofSite, options, finishSite),
    { concurrency: 8 },
  ).pipe(Effect.map((results) => results.flat()));

/** Fills the gaps of a held board from an archive site's. The result is the held board's. */
export const fill = Effect.fnUntraced(function* (from: Target, into: BoardRef) {
  const filled = yield* fillBoard(from, into);
  const { engine = "" } = (yield* sites.get([into.site])) ?? {};
  const site = { name: into.site, engine, addresses: [] };
  const result: Mirrored = {
    ...filled,
    target: { site, board: into.board },
    lacks: yield* boardLacks(into),
  };
  return result;
});
