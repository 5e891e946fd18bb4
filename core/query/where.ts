import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../error.ts";
import type { FullThread } from "../model/thread.ts";

/** A test of whether any post of a thread matches; nothing for no query. */
export const compileWhere = (
  query: string | undefined,
): Effect.Effect<((thread: FullThread) => boolean) | undefined, BumpError> =>
  query === undefined
    ? Effect.succeed(undefined)
    : failure("usage", "NOT BUILT YET");
