import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Reading } from "../archive/table.ts";
import {
  boardKey,
  numberKey,
  numbers,
  postKey,
  posts,
  threadKey,
  threads,
} from "../archive/tables.ts";
import type { BoardRef } from "../model/board.ts";
import { identity, type Post } from "../model/post.ts";
import type { PostRef, Thread, ThreadRef } from "../model/thread.ts";

export type NumberOf = (post: Pick<Post, "id" | "time">) => number | undefined;

/**
 * One whole number for each post of a board, for targets that know no other
 * id. A number is kept where it can be. Comments (`c12`) follow from the next
 * power of ten. A thread with any other id, or with a number that a newer post
 * took after a wipe, is numbered afresh from the power of ten after that.
 */
export interface Numbering {
  readonly highest: number;
  /** Gives nothing for a post that came too late to find room. */
  readonly within: (thread: Thread) => Reading<NumberOf>;
  /** The numbers of a post and of its thread; nothing if either has none. */
  readonly of: (
    post: PostRef,
  ) => Reading<{ thread: number; number: number } | undefined>;
  /** The threads that may hold the post of this number. */
  readonly holders: (number: number) => Reading<ReadonlyArray<ThreadRef>>;
}

/** The importer could read nothing of it, not even its time. */
export const isUnreadable = (post: Pick<Post, "problem" | "time">): boolean =>
  post.problem !== null && post.time === 0;

export const isPlainNumber = (id: string): boolean => /^[1-9]\d{0,8}$/.test(id);

const isComment = (id: string): boolean =>
  id.startsWith("c") && isPlainNumber(id.slice(1));

const roundAbove = (number: number): number =>
  number < 1e9 ? 10 ** String(number).length : number;

/** How strong a post's claim to its number is; nothing if it needs none. */
const claimOf = Effect.fnUntraced(function* (ref: PostRef, hidden: boolean) {
  const thread = yield* threads.get(threadKey(ref.thread));
  const post = yield* posts.get(postKey(ref));
  if (!thread || !post || (!hidden && thread.state === "deleted")) return [];
  const absent = isUnreadable(post) || (!hidden && post.state === "deleted");
  if (absent && post.id !== thread.opId) return [];
  // A moved post has one time in two threads: the living copy wins.
  const living = thread.state === "live" && post.state === "present";
  return [{ thread: ref.thread, strength: ref.time * 2 + Number(living) }];
});

const survey = Effect.fnUntraced(function* (board: BoardRef, hidden: boolean) {
  const displaced = new Map<string, ThreadRef>();
  const top = { number: 0, comment: 0 };
  const settle = Effect.fnUntraced(function* (holders: PostRef[]) {
    const id = holders[0]?.id ?? "";
    const plain = isPlainNumber(id);
    const usable = plain || isComment(id);
    if (plain) top.number = Math.max(top.number, Number(id));
    else if (usable) top.comment = Math.max(top.comment, Number(id.slice(1)));
    const rivals = holders.filter(
      (ref) => !displaced.has(identity(ref.thread)),
    );
    if (usable && rivals.length < 2) return;
    const claims = (yield* Effect.forEach(rivals, (ref) =>
      claimOf(ref, hidden),
    )).flat();
    claims.sort((a, b) => b.strength - a.strength);
    for (const { thread } of claims.slice(usable ? 1 : 0)) {
      displaced.set(identity(thread), thread);
    }
  });
  let holders: PostRef[] = [];
  yield* Stream.runForEach(numbers.values(boardKey(board)), (ref) => {
    if (holders[0]?.id === ref.id) return Effect.succeed(holders.push(ref));
    const before = holders;
    holders = [ref];
    return before.length > 0 ? settle(before) : Effect.void;
  });
  if (holders.length > 0) yield* settle(holders);
  return { top, displaced: [...displaced.values()] };
});

const repliesOf = (thread: Thread) =>
  Effect.map(posts.list(threadKey(thread)), (all) =>
    all
      .filter((post) => post.id !== thread.opId && !isUnreadable(post))
      .sort((a, b) => a.time - b.time),
  );

/**
 * It does not depend on which threads are exported, so that parts of a board
 * fit together. It holds one record for each thread that is numbered afresh.
 */
export const numberBoard = Effect.fnUntraced(function* (
  board: BoardRef,
  includeDeleted: boolean,
) {
  const { top, displaced } = yield* survey(board, includeDeleted);
  const none = Number.POSITIVE_INFINITY;
  const commentBase = top.comment > 0 ? roundAbove(top.number) : none;
  let highest = top.comment > 0 ? commentBase + top.comment : top.number;
  const freshBase = displaced.length > 0 ? roundAbove(highest) : none;
  type Range = { ref: ThreadRef; first: number; last: number };
  const ranges = new Map<string, Range>();
  for (const ref of displaced.sort((a, b) => a.time - b.time)) {
    const thread = yield* threads.get(threadKey(ref));
    if (thread === undefined) continue;
    const first = Math.max(highest, freshBase) + 1;
    highest = first + (yield* repliesOf(thread)).length;
    ranges.set(identity(ref), { ref, first, last: highest });
  }
  const inOrder = [...ranges.values()];
  const upTo = (limit: number, number: number) =>
    number <= limit ? number : undefined;
  const kept: NumberOf = ({ id }) => {
    if (isPlainNumber(id)) return upTo(Math.min(commentBase, freshBase), +id);
    return isComment(id) && commentBase !== none
      ? upTo(freshBase, commentBase + Number(id.slice(1)))
      : undefined;
  };
  const numbering: Numbering = {
    highest,
    within: Effect.fnUntraced(function* (thread) {
      const range = ranges.get(identity(thread));
      if (range === undefined) return kept;
      const replies = yield* repliesOf(thread);
      const places = new Map(
        replies.map((post, at) => [identity(post), at + 1]),
      );
      return (post) => {
        const place = post.id === thread.opId ? 0 : places.get(identity(post));
        return upTo(range.last, range.first + (place ?? none));
      };
    }),
    of: Effect.fnUntraced(function* (ref) {
      const home = yield* threads.get(threadKey(ref.thread));
      const post = yield* posts.get(postKey(ref));
      if (!home || !post || isUnreadable(post)) return undefined;
      const numberOf = yield* numbering.within(home);
      const thread = numberOf({ id: home.opId, time: home.time });
      const number = numberOf(ref);
      if (thread === undefined || number === undefined) return undefined;
      return { thread, number };
    }),
    holders: Effect.fnUntraced(function* (number) {
      if (number > freshBase) {
        const range = inOrder.find(({ last }) => number <= last);
        return range ? [range.ref] : [];
      }
      const id = number > commentBase ? `c${number - commentBase}` : number;
      const found = yield* numbers.list(numberKey(board, String(id)));
      return found.map((ref) => ref.thread).reverse();
    }),
  };
  return numbering;
});
