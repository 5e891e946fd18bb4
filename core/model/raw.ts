import { sameJson } from "../base/digest.ts";
import type { Post } from "./post.ts";

const isRecordOf = (value: unknown, number: string): boolean =>
  typeof value === "object" &&
  value !== null &&
  Object.entries(value).some(
    ([key, id]) => /^(id|no|post_?id)$/i.test(key) && String(id) === number,
  );

const without = (value: unknown, number: string): unknown => {
  if (Array.isArray(value)) {
    return value
      .filter((item) => !isRecordOf(item, number))
      .map((item) => without(item, number));
  }
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, without(item, number)]),
  );
};

/** An opening post's raw record can list its replies. This takes one out. */
export const withoutRawReplies = (opening: Post, id: string): Post => {
  // A booru's comment c5 is 5 to its engine.
  const number = id.replace(/^\D+/, "");
  const cleaned = {
    ...opening,
    raw: without(opening.raw, number),
    revisions: opening.revisions.map((revision) => ({
      ...revision,
      raw: without(revision.raw, number),
    })),
  };
  return sameJson(cleaned, opening) ? opening : cleaned;
};
