import * as Schema from "effect/Schema";
import { sameJson } from "../base/digest.ts";
import { Id, Time } from "./post.ts";
import { RichText } from "./rich-text.ts";

/** A booru's pool or gallery, as its site serves it now. */
export const CollectionSnapshot = Schema.Struct({
  id: Id,
  /** The site's word for it. */
  kind: Schema.Literal("pool", "gallery"),
  title: Schema.String,
  description: RichText,
  /** The numbers of its threads, in its own order. Not all need be held. */
  threads: Schema.Array(Id),
  /** `gone`: it vanished with all the others, so nobody singled it out. */
  state: Schema.Literal("live", "deleted", "gone"),
  raw: Schema.Unknown,
});
export type CollectionSnapshot = typeof CollectionSnapshot.Type;

/** One version of it, as the archive holds it. */
export const Collection = Schema.Struct({
  ...CollectionSnapshot.fields,
  /** When it was first seen so; 0 in a copy that does not say. */
  seen: Time,
});
export type Collection = typeof Collection.Type;

export const collectionContent = (one: CollectionSnapshot) =>
  [one.title, one.description, one.threads] as const;

/** Whether `later` has all that `earlier` says, in its order: at most, threads were added. */
export const supersedes = (
  later: CollectionSnapshot,
  earlier: CollectionSnapshot,
): boolean => {
  let met = 0;
  for (const id of later.threads) if (id === earlier.threads[met]) met += 1;
  return (
    met === earlier.threads.length &&
    later.title === earlier.title &&
    sameJson(later.description, earlier.description)
  );
};
