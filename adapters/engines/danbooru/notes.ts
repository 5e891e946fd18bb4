import * as Effect from "effect/Effect";
import type {
  BumpError,
  SiteClient,
  ThreadSnapshot,
  Trail,
} from "../../../core/index.ts";
import { byThread, idsOf } from "../../kit/booru/wire.ts";
import { eachPage, list, postsPerPage } from "./api.ts";

/** A site that has no list of notes, or keeps it closed, leaves them to the full pass. */
const unlessRefused = <A>(work: Effect.Effect<A, BumpError>) =>
  Effect.catchIf(
    work,
    ({ reason, timedOut }) =>
      timedOut === true || ["refused", "malformed", "wall"].includes(reason),
    () => Effect.succeed(null),
  );

/**
 * New notes, which do not move their post's time of change. The time of a
 * note's own change has no index, so edits wait for the full pass.
 */
export const noteTrail = (
  client: SiteClient,
  reread: (
    posts: ReadonlyArray<string>,
  ) => Effect.Effect<ReadonlyArray<ThreadSnapshot>, BumpError>,
): Trail<number | null> => {
  const only = "id,post_id,created_at";
  const mark = unlessRefused(
    Effect.map(list(client, "notes", { only, limit: 1 }), (notes) =>
      Math.max(0, ...idsOf(notes)),
    ),
  );
  return {
    occasional: true,
    mark,
    follow: (cursor, store) =>
      cursor === null
        ? Effect.flatMap(mark, (last) => store([], last))
        : eachPage(
            client,
            "notes",
            { only, limit: postsPerPage },
            (notes, last) =>
              Effect.flatMap(
                reread([...byThread(notes, "post_id").keys()]),
                (threads) => store(threads, last),
              ),
            cursor,
          ).pipe(unlessRefused, Effect.asVoid),
  };
};
