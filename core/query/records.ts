import * as Effect from "effect/Effect";
import { holdsBoard } from "../archive/boards.ts";
import { threadsNumbered } from "../archive/read.ts";
import {
  boards,
  numberKey,
  numbers,
  postKey,
  posts,
  sites,
  threadKey,
  threads,
} from "../archive/tables.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import { type PostRef, type Thread, threadRef } from "../model/thread.ts";
import { numberName, numberOf, type Pointer } from "./pointer.ts";

type Numbered =
  /** As on the boards themselves, an opening post stands for its thread. */
  | { readonly kind: "thread"; readonly ref: Thread }
  | { readonly kind: "post"; readonly ref: PostRef };

/** A record of the archive. */
export type Named = {
  /** As bump prints it, and takes it back. */
  readonly name: string;
  /** The text named one page or part of it. */
  readonly partial?: boolean;
  /** It is the likeliest reading of a text that may mean something else. */
  readonly guessed?: boolean;
} & (
  | { readonly kind: "site"; readonly site: string }
  | { readonly kind: "board"; readonly ref: BoardRef; readonly search?: string }
  | Numbered
  /** MD5, SHA-256 or SHA-512, which no post need have. */
  | { readonly kind: "file"; readonly hash: string }
);

export const siteOf = (named: Named): string | undefined => {
  if (named.kind === "site") return named.site;
  if (named.kind === "post") return named.ref.thread.site;
  return named.kind === "file" ? undefined : named.ref.site;
};

const threadOf = (one: Numbered) =>
  one.kind === "post" ? one.ref.thread : one.ref;

/** Whether the archive has the pointer's board, or its site if it names none. */
export const isHeld = ({ site, board }: Pointer) =>
  board === undefined
    ? Effect.map(sites.get([site]), Boolean)
    : holdsBoard({ site, board });

const lastBy = <A extends { readonly time: number }>(all: A[], at?: number) =>
  at === undefined ? all : all.filter(({ time }) => time <= at).slice(-1);

const isPublic = ({ state }: { readonly state: string }) => state !== "deleted";

const numbered = Effect.fnUntraced(function* (
  ref: BoardRef,
  pointer: Pointer,
  id: string,
  onlyPublic: boolean,
) {
  const shown = (record?: { readonly state: string }) =>
    record !== undefined && (!onlyPublic || isPublic(record));
  const own = pointer.post === undefined ? id : pointer.thread;
  const namesakes = lastBy(
    own === undefined ? [] : (yield* threadsNumbered(ref, own)).filter(shown),
    pointer.at,
  );
  const found: Numbered[] =
    pointer.post === undefined
      ? namesakes.map((thread) => ({ kind: "thread", ref: thread }))
      : [];
  // Forums number their topics and their posts apart.
  const isForum = (yield* boards.get([ref.site, ref.board]))?.kind === "forum";
  if (pointer.post === undefined && pointer.thread !== undefined)
    if (found.length > 0 || isForum || pointer.at !== undefined) return found;
  const held: Array<PostRef & { readonly thread: Thread }> = [];
  for (const post of yield* numbers.list(numberKey(ref, id))) {
    const thread = yield* threads.get(threadKey(post.thread));
    if (!thread || !shown(thread)) continue;
    if (onlyPublic && !shown(yield* posts.get(postKey(post)))) continue;
    held.push({ ...post, thread });
  }
  // The thread tells apart posts of one number. One that was moved is in two.
  const times = held
    .filter(({ thread }) =>
      namesakes.some(
        ({ id, time }) => id === thread.id && time === thread.time,
      ),
    )
    .map(({ time }) => time);
  const meant =
    pointer.post !== undefined && namesakes.length > 0
      ? times
      : lastBy(held, pointer.at).map(({ time }) => time);
  for (const { thread, time } of held) {
    if (!meant.includes(time)) continue;
    if (thread.opId !== id)
      found.push({
        kind: "post",
        ref: { thread: threadRef(thread), id, time },
      });
    else if (pointer.post !== undefined || thread.id !== id)
      found.push({ kind: "thread", ref: thread });
  }
  return found;
});

/** What the archive holds at a pointer whose board it has, the oldest first. */
export const recordsAt = Effect.fnUntraced(function* (
  pointer: Pointer,
  onlyPublic = false,
) {
  const { site, board, partial, search, time } = pointer;
  if (board === undefined)
    return [{ name: site, kind: "site", site }] as Named[];
  const ref = { site, board };
  const id = numberOf(pointer);
  const whole: Named = { name: boardName(ref), kind: "board", ref, search };
  if (id === undefined) return pointer.unknown ? [] : [{ ...whole, partial }];
  const found = (yield* numbered(ref, pointer, id, onlyPublic))
    .filter((one) => time === undefined || one.ref.time === time)
    .sort((a, b) => a.ref.time - b.ref.time);
  if (found.length === 0 && pointer.orPage)
    return [{ ...whole, partial: true }];
  const isInOtherThread =
    pointer.thread !== undefined &&
    found.every((one) => threadOf(one).id !== pointer.thread);
  const guessed = pointer.guessed || isInOtherThread;
  return found.map(
    (one): Named => ({ name: numberName(ref, id), partial, guessed, ...one }),
  );
});

/** The number of the thread that a pointer lies in, which need not be held. */
export const threadAt = Effect.fnUntraced(function* (pointer: Pointer) {
  if (pointer.thread !== undefined) return pointer.thread;
  const found = (yield* recordsAt(pointer)).at(-1);
  if (found?.kind === "post" || found?.kind === "thread")
    return threadOf(found).id;
  return found ? undefined : numberOf(pointer);
});
