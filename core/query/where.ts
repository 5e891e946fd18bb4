import * as Effect from "effect/Effect";
import type { FullThread } from "../model/thread.ts";
import { nothingKnown } from "./known.ts";
import { lookUpQuery } from "./look-up.ts";
import { matchesPost } from "./match.ts";
import { orUsageError, parseQuery } from "./parse.ts";

/** Fails if a query has a mistake. What its addresses name is not asked. */
export const checkWhere = (text = "") =>
  Effect.asVoid(
    orUsageError(
      text,
      parseQuery(text, 0, { ...nothingKnown, onlyChecking: true }),
    ),
  );

/** A test of whether any post of a thread matches; nothing for no query. */
export const compileWhere = Effect.fnUntraced(function* (
  text: string | undefined,
) {
  if (text === undefined) return undefined;
  const read = yield* lookUpQuery(text, { commandLine: true });
  const query = yield* orUsageError(text, read);
  return (thread: FullThread) =>
    thread.posts.some((post) => matchesPost(query, thread, post));
});
