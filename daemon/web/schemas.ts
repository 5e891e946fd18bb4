import { fileStates } from "../../core/model/file.ts";
import { PostState } from "../../core/model/post.ts";
import { threadStates } from "../../core/model/thread.ts";

// The JSON Schemas of the OpenAPI description. Any object may gain fields.

type Fields = Readonly<Record<string, object>>;

export const text = { type: "string" };
export const whole = { type: "integer" };
export const flag = { type: "boolean" };
const time = { type: "string", format: "date-time" };

export const orNull = (schema: object) => ({
  anyOf: [schema, { type: "null" }],
});
export const listOf = (items: object) => ({ type: "array", items });
export const objectOf = (required: Fields, optional: Fields = {}) => ({
  type: "object",
  required: Object.keys(required),
  properties: { ...required, ...optional },
});
export const named = (
  name: "Board" | "Thread" | "Post" | "File" | "Error",
) => ({ $ref: `#/components/schemas/${name}` });

export const paged = { page: whole, more: flag };
export const totalled = { ...paged, total: whole, totalCapped: flag };

export const components = {
  Board: objectOf(
    {
      site: text,
      board: text,
      title: orNull(text),
      description: orNull(text),
      kind: { enum: ["imageboard", "booru", "forum"] },
      engine: orNull(text),
      threads: whole,
      lastSuccess: orNull(time),
      failing: flag,
    },
    {
      posts: whole,
      bytes: whole,
      files: objectOf(Object.fromEntries(fileStates.map((s) => [s, whole]))),
      lastError: orNull(objectOf({ reason: text, text })),
    },
  ),
  Thread: objectOf({
    site: text,
    board: text,
    id: text,
    url: text,
    state: { enum: threadStates },
    time,
    bumped: time,
    sticky: flag,
    locked: flag,
    cyclic: flag,
    bumpLocked: flag,
    note: orNull(text),
  }),
  Post: objectOf({
    site: text,
    board: text,
    thread: text,
    threadState: { enum: threadStates },
    id: text,
    state: { enum: PostState.literals },
    time,
    name: orNull(text),
    trip: orNull(text),
    subject: orNull(text),
    text,
    quotes: listOf(text),
    tags: listOf(text),
    revisions: listOf(objectOf({ seen: time, text, tags: listOf(text) })),
    files: listOf(named("File")),
  }),
  File: objectOf({
    name: text,
    sha256: orNull(text),
    md5: orNull(text),
    mime: orNull(text),
    size: orNull({ type: "number" }),
    state: { enum: fileStates },
    spoiler: flag,
    removed: flag,
  }),
  Error: objectOf({
    error: objectOf(
      { reason: text, message: text },
      { start: whole, end: whole },
    ),
  }),
};
