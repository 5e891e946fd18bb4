import { hash } from "node:crypto";
import type { File } from "../model/file.ts";
import { fileCount, identity, type Post } from "../model/post.ts";
import { postLinks, quotesPerPost } from "../model/text.ts";
import type { FullThread } from "../model/thread.ts";
import { publicThread } from "../model/visibility.ts";
import {
  fileLabelsOf,
  fileNumbersOf,
  idNumber,
  passagesOf,
  placeOf,
  postLabels,
  postNumbers,
  replyCount,
} from "../query/facts.ts";
import { addressKeys } from "../query/file-address.ts";
import { fileLabels, fileNumbers } from "../query/query.ts";
import { wordsOf } from "../query/words.ts";
import {
  addressToken,
  everyPost,
  firstRowAt,
  labelToken,
  quoteTarget,
  slots,
} from "./schema.ts";
import { groupedTags } from "./tags.ts";

/** The fields that take wildcards, so that their values must be listed. */
const listed = new Set(["site", "board", "name", "trip", "tag", "rating"]);

/** The token between passages keeps a phrase from spanning two. */
const tokens = (passages: ReadonlyArray<string>): string =>
  passages.map((text) => wordsOf(text).join(" ")).join(" ¶ ");

const fileRow = (file: File, position: number, shown: Post | undefined) => {
  const numbers = fileNumbersOf(file);
  return [
    position,
    shown?.files.includes(file) ? 0 : 1,
    ...fileNumbers.map((name) => numbers[name]),
    tokens([file.name]),
    ...fileLabels.map((name) => fileLabelsOf[name](file).join(" ")),
  ];
};

/** The quotes that leave a thread, whose posts have the numbers `own`. */
const quoteRows = (
  thread: FullThread,
  own: ReadonlySet<string>,
  post: Post,
) => [
  ...new Set(
    postLinks(post.body)
      .filter(
        ({ board = thread.board, id }) =>
          board !== thread.board || !own.has(id),
      )
      .slice(0, quotesPerPost)
      .map(({ board = thread.board, id }) =>
        quoteTarget(thread.site, board, id),
      ),
  ),
];

const postEntry = (
  thread: FullThread,
  own: ReadonlySet<string>,
  post: Post,
  shown: Post | undefined,
) => {
  const labels: Array<readonly [field: string, value: string]> = [];
  const marks = [everyPost];
  for (const [field, read] of Object.entries(postLabels)) {
    for (const value of read(post, thread)) {
      if (listed.has(field)) labels.push([field, value]);
      marks.push(labelToken(field, value));
    }
  }
  for (const field of fileLabels.filter((name) => name !== "filename")) {
    for (const value of post.files.flatMap(fileLabelsOf[field]))
      marks.push(labelToken(field, value));
  }
  for (const file of post.files)
    for (const key of addressKeys(file)) marks.push(addressToken(key));
  const { id, score, date, tagcount } = postNumbers(post);
  const reply = post.id === thread.opId ? 0 : 1;
  const rows = {
    // As JSON, since SQLite would end the id at a NUL.
    post: [
      reply,
      shown ? 0 : 1,
      id,
      score,
      date,
      tagcount,
      JSON.stringify(post.id),
    ],
    files: post.files.map((file, position) => fileRow(file, position, shown)),
    quotes: quoteRows(thread, own, post),
    text: [
      tokens([post.subject ?? ""]),
      tokens(passagesOf(post)),
      tokens(post.files.map((file) => file.name)),
      marks.join(" "),
    ],
  };
  const digest = hash("sha1", JSON.stringify(rows), "hex").slice(0, 14);
  const slot = (id ?? Number.parseInt(digest.slice(0, 8), 16)) % slots;
  return { ...rows, labels, digest, wantedRow: firstRowAt(post.time) + slot };
};

export type PostEntry = ReturnType<typeof postEntry>;

/** A thread as the index holds it: rows in the order of the schema's columns. */
export const threadEntry = (thread: FullThread) => {
  const inPublic = publicThread(thread);
  const visible = inPublic?.posts ?? [];
  const shown = new Map(visible.map((post) => [identity(post), post]));
  const own = new Set(thread.posts.map((post) => post.id));
  return {
    thread: [
      placeOf(thread),
      idNumber(thread.id),
      thread.time,
      thread.bumped,
      (inPublic ?? thread).bumped,
      thread.state,
      thread.sticky && thread.state === "live" ? 1 : 0,
      visible.length === 0 ? 1 : 0,
      replyCount(thread.posts, thread.opId),
      replyCount(visible, thread.opId),
      fileCount(thread.posts),
      fileCount(visible),
    ],
    place: placeOf(thread),
    tags: thread.posts.flatMap((post) =>
      post.tags.length > 0 ? groupedTags(post, shown.has(identity(post))) : [],
    ),
    posts: thread.posts.map((post) =>
      postEntry(thread, own, post, shown.get(identity(post))),
    ),
  };
};

export type ThreadEntry = ReturnType<typeof threadEntry>;
