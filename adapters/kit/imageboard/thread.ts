import type * as Schema from "effect/Schema";
import type { ThreadSnapshot } from "../../../core/index.ts";
import type { Source } from "./source.ts";
import {
  amountOf,
  decodePost,
  type FieldNames,
  isOn,
  listOf,
  numberOf,
  type PostFields,
  postRecordOf,
  recordOf,
  type WireRecord,
} from "./wire.ts";

/** A thread's JSON that is its opening post, with the replies nested in it. */
export interface NestedThread<A, I> {
  /** The keys of the thread's number, of its replies, and of a post's number. */
  readonly keys: Readonly<Record<"thread" | "replies" | "post", string>>;
  /** For an engine that serves a reply in the same shape. */
  readonly isReply?: (record: WireRecord) => boolean;
  readonly post: Schema.Schema<A, I>;
  readonly postOf: (wire: A, source: Source, record: WireRecord) => PostFields;
  readonly factsOf: (
    opening: WireRecord,
  ) => Omit<ThreadSnapshot, "id" | "posts">;
}

/** For a record that shows so many replies, and may say that it omits others. */
export const extentOf = (
  omitted: unknown,
  shown: number,
): Pick<ThreadSnapshot, "extent" | "listed"> =>
  isOn(omitted)
    ? {
        extent: "partial",
        listed: { replies: shown + (amountOf(omitted) ?? 1) },
      }
    : { extent: "whole" };

export const nestedThreads = <A, I>(shape: NestedThread<A, I>) => {
  const { keys } = shape;

  const readPost = (raw: unknown, source: Source, thread?: string) => {
    const own = postRecordOf(raw, "files", source.fields);
    // An opening post with no number of its own has its thread's.
    const borrows = thread && keys.post !== keys.thread;
    const record = borrows ? { ...own, [keys.post]: thread } : own;
    const read = (wire: A) => shape.postOf(wire, source, record);
    const id = thread ?? numberOf(record[keys.post]);
    return decodePost(shape.post, raw, read, { record, id });
  };

  const isThread = (json: unknown, fields?: FieldNames): boolean => {
    const opening = recordOf(json, fields);
    const hasReplies = Array.isArray(opening[keys.replies]);
    return keys.thread in opening && hasReplies && !shape.isReply?.(opening);
  };

  /** Nothing if the JSON is no thread. */
  const readThread = (
    json: unknown,
    source: Source,
  ): ThreadSnapshot | undefined => {
    const { fields } = source;
    const opening = recordOf(json, fields);
    const id = numberOf(opening[keys.thread]) ?? source.thread;
    if (!isThread(json, fields) || id === undefined) return undefined;
    const nestedAt = fields?.[keys.replies] ?? keys.replies;
    const { [nestedAt]: _, ...raw } = recordOf(json);
    const replies = listOf(opening[keys.replies]) ?? [];
    const posts = [
      readPost(raw, source, id),
      ...replies.map((reply) => readPost(reply, source)),
    ];
    return { id, posts, ...shape.factsOf(opening) };
  };

  return { isThread, readThread };
};
