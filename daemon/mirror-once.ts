import * as Effect from "effect/Effect";
import { holdsBoard } from "../core/archive/boards.ts";
import { sites } from "../core/archive/tables.ts";
import type { BumpError } from "../core/base/error.ts";
import { mirrorFiles } from "../core/mirror/files.ts";
import { fillBoard } from "../core/mirror/fill.ts";
import { boardLacks, type Lacks } from "../core/mirror/lacks.ts";
import type { Tally } from "../core/mirror/tally.ts";
import { type Target, targetRef } from "../core/mirror/target.ts";
import {
  mirrorText,
  recordHealth,
  type TextOptions,
  type TextResult,
} from "../core/mirror/text.ts";
import type { BoardRef } from "../core/model/board.ts";
import { followModerators } from "../core/takedown/moderators.ts";

export interface Mirrored extends TextResult {
  readonly target: Target;
  readonly pendingFiles: number;
  /** Of the whole board, whichever run found it. */
  readonly lacks: Lacks;
}

const stopsSite = (errors: ReadonlyArray<BumpError>) =>
  errors.find(({ reason }) => reason === "wall" || reason === "throttled");

const withFiles = Effect.fnUntraced(function* (
  target: Target,
  text: TextResult,
  force?: boolean,
) {
  const ref = targetRef(target);
  if (!(yield* holdsBoard(ref))) return { ...text, target, pendingFiles: 0 };
  const files = yield* mirrorFiles(target, {
    force,
    stoppedBy: stopsSite(text.errors),
  });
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

const mirrorSite = Effect.fnUntraced(function* (
  targets: ReadonlyArray<Target>,
  options: TextOptions,
) {
  const texts = yield* Effect.forEach(targets, (target) =>
    Effect.map(mirrorText(target, options), (text) => ({ target, text })),
  );
  for (const { site, board } of targets) yield* followModerators(site, board);
  const results: Mirrored[] = yield* Effect.forEach(texts, ({ target, text }) =>
    Effect.zipWith(
      withFiles(target, text, options.force),
      boardLacks(targetRef(target)),
      (result, lacks) => ({ ...result, lacks }),
    ),
  );
  return results;
});

/** Mirrors targets once: sites side by side, and on each all text before any file. */
export const mirror = (
  targets: ReadonlyArray<Target>,
  options: TextOptions = {},
) => {
  const names = new Set(targets.map(({ site }) => site.name));
  return Effect.forEach(
    names,
    (name) =>
      mirrorSite(
        targets.filter(({ site }) => site.name === name),
        options,
      ),
    {
      concurrency: 8,
    },
  ).pipe(Effect.map((results) => results.flat()));
};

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
