import * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";
import type { FullThread } from "../model/thread.ts";
import { matchesPost } from "./match.ts";
import { readQuery } from "./parse.ts";

/** A test of whether any post of a thread matches; nothing for no query. */
export const compileWhere = (
  query: string | undefined,
): Effect.Effect<((thread: FullThread) => boolean) | undefined, BumpError> =>
  query === undefined
    ? Effect.succeed(undefined)
    : Effect.map(
        readQuery(query),
        (parsed) => (thread) =>
          thread.posts.some((post) => matchesPost(parsed, thread, post)),
      );
