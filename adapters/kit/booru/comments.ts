import * as Arr from "effect/Array";
import * as Effect from "effect/Effect";
import type { BumpError, FeedRequest } from "../../../core/index.ts";
import { recordOf } from "../imageboard/wire.ts";
import { commentNumber } from "./boards.ts";
import type { Watermark } from "./watermark.ts";
import {
  addition,
  byThread,
  idOf,
  instantOf,
  type Reply,
  repliesOf,
} from "./wire.ts";

/** How an engine's list of all comments is read. */
export interface CommentSource {
  /** The field in which a comment names its image. */
  readonly field: string;
  readonly read: (raw: unknown) => Reply;
  readonly held: FeedRequest["held"];
  /** The records of a page of images. */
  readonly images: (
    ids: ReadonlyArray<string>,
  ) => Effect.Effect<ReadonlyArray<unknown>, BumpError>;
}

const imagesAtOnce = 50;

/**
 * Comments as additions to their images, which they name only by number. A new
 * one with a number that was given out before is the sign of a wipe, so its
 * image is looked up. If that is another, it brings its comments when it is read.
 */
export const additionsOf = Effect.fnUntraced(function* (
  source: CommentSource,
  comments: ReadonlyArray<unknown>,
  { lastId }: Watermark,
) {
  const additions = [...byThread(comments, source.field)].map(([id, some]) =>
    addition(id, repliesOf(some.map(source.read))),
  );
  const isUsed = ({ id }: { id: string }) =>
    Number(commentNumber(id)) <= lastId;
  const old = additions.filter(({ posts }) => posts.some(isUsed));
  const held = yield* source.held(old.map(({ id }) => id));
  const doubted = old.flatMap(({ id, posts }) => {
    const times = new Map(held.get(id)?.posts.map((one) => [one.id, one.time]));
    const isNew = posts.some(
      (one) => isUsed(one) && times.get(one.id) !== one.time,
    );
    // Time 0 is an image that was first seen with an odd record.
    return held.get(id)?.time && isNew ? id : [];
  });
  const others = new Set<string>();
  for (const ids of Arr.chunksOf(doubted, imagesAtOnce)) {
    for (const raw of yield* source.images(ids)) {
      const [id, time] = [
        String(idOf(raw)),
        instantOf(recordOf(raw).created_at),
      ];
      if (time !== undefined && time !== held.get(id)?.time) others.add(id);
    }
  }
  return additions.filter(({ id }) => !others.has(id));
});
