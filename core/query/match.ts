import type { File } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import type { FullThread, Thread } from "../model/thread.ts";
import { inRange } from "./amounts.ts";
import {
  fileLabelsOf,
  fileNumbersOf,
  passagesOf,
  postLabels,
  postNumbers,
  replyCount,
} from "./facts.ts";
import {
  type Condition,
  isFileLabel,
  isFileNumber,
  type Label,
  type NumberField,
  type Query,
  type Words,
} from "./query.ts";
import { fitsParts, phraseAt, wordsOf } from "./words.ts";

/** A post with one of its files, or with none. */
export interface Candidate {
  readonly thread: Thread;
  readonly replies: () => number;
  readonly post: Post;
  readonly file: File | undefined;
}

const textsOf = (field: Words["field"], { post, file }: Candidate) => {
  if (field === "filename") return file ? [file.name] : [];
  return [post.subject ?? "", ...(field === "text" ? passagesOf(post) : [])];
};

const labelsOf = (field: Label["field"], { thread, post, file }: Candidate) => {
  if (!isFileLabel(field)) return postLabels[field](post, thread);
  return file ? fileLabelsOf[field](file) : [];
};

export const numberOf = (field: NumberField, candidate: Candidate) => {
  if (field === "replies") return candidate.replies();
  if (field === "bumped") return candidate.thread.bumped;
  if (!isFileNumber(field)) return postNumbers(candidate.post)[field];
  return candidate.file ? fileNumbersOf(candidate.file)[field] : null;
};

export const holds = (condition: Condition, candidate: Candidate): boolean => {
  switch (condition.type) {
    case "all":
      return condition.of.every((one) => holds(one, candidate));
    case "any":
      return condition.of.some((one) => holds(one, candidate));
    case "not":
      return !holds(condition.of, candidate);
    case "number":
      return inRange(condition.range, numberOf(condition.field, candidate));
    case "label":
      return labelsOf(condition.field, candidate).some((value) =>
        fitsParts(condition.parts, value),
      );
    case "words":
      return textsOf(condition.field, candidate).some((text) =>
        wordsOf(text).some((_, at, words) => phraseAt(condition, words, at)),
      );
  }
};

/** Whether the post matches with this one of its files. */
export const matchesFile = (
  query: Query,
  thread: FullThread,
  post: Post,
  file: File | undefined,
): boolean =>
  holds(query.condition, {
    thread,
    replies: () => replyCount(thread.posts, thread.opId),
    post,
    file,
  });

/** It sees what it is given: for a public reader, pass a `publicThread`. */
export const matchesPost = (
  query: Query,
  thread: FullThread,
  post: Post,
): boolean =>
  post.files.length === 0
    ? matchesFile(query, thread, post, undefined)
    : post.files.some((file) => matchesFile(query, thread, post, file));
