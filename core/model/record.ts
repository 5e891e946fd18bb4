import { type File, isThumbnailOnly } from "./file.ts";
import type { Content, Post } from "./post.ts";
import { plainText, quotedIds } from "./text.ts";
import type { Thread } from "./thread.ts";

const iso = (time: number): string => new Date(time).toISOString();

const contentRecord = (content: Content) => ({
  name: content.name,
  trip: content.trip,
  subject: content.subject,
  text: plainText(content.body),
  tags: content.tags.map((tag) => tag.name),
  tagCategories: Object.fromEntries(
    content.tags.flatMap((tag) =>
      tag.category === null ? [] : [[tag.name, tag.category] as const],
    ),
  ),
  rating: content.rating,
  sources: content.sources,
  capcode: content.capcode,
  email: content.email,
  posterId: content.posterId,
  flag: content.flag,
  banMessage: content.banMessage,
  embed: content.embed,
  edited: content.edited === null ? null : iso(content.edited),
  body: content.body,
  markup: content.markup,
  raw: content.raw,
});

const fileRecord = (file: File) => ({
  name: file.name,
  sha256: file.sha256,
  size: file.size ?? file.claims.size ?? null,
  state: file.state,
  spoiler: file.spoiler,
  removed: file.removed,
  md5: file.md5,
  mime: file.mime,
  width: file.width,
  height: file.height,
  duration: file.duration,
  url: file.urls[0] ?? null,
  claims: file.claims,
  reason: file.reason,
  ...(isThumbnailOnly(file) && { thumbnailOnly: file.thumbnail }),
});

/** The JSON Lines record of a post. Fields may be added, never taken away. */
export const postRecord = (thread: Thread, post: Post) => ({
  site: thread.site,
  board: thread.board,
  thread: thread.id,
  threadState: thread.state,
  id: post.id,
  state: post.state,
  time: iso(post.time),
  ...(post.timePrecision && { timePrecision: post.timePrecision }),
  ...(post.timeZoneAssumed && { timeZoneAssumed: true }),
  ...contentRecord(post),
  quotes: quotedIds(post.body, thread.board),
  score: post.score,
  details: post.details,
  problem: post.problem,
  ...(post.cut && { cut: true }),
  ...(post.origin && {
    origin: {
      ...post.origin,
      time: post.origin.time === undefined ? null : iso(post.origin.time),
    },
  }),
  ...(post.id === thread.opId && {
    sticky: thread.sticky,
    locked: thread.locked,
    cyclic: thread.cyclic,
    bumpLocked: thread.bumpLocked,
    threadNote: thread.note,
  }),
  revisions: post.revisions.map((revision) => ({
    seen: iso(revision.seen),
    ...contentRecord(revision),
  })),
  files: post.files.map(fileRecord),
});
