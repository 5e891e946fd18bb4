import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { CatalogEntry } from "../../core/adapter/importer.ts";
import { boardGaps } from "../../core/archive/gaps.ts";
import type { Bump } from "../../core/mirror/bump-map.ts";
import { captureGaps, isRecovered } from "../../core/mirror/capture-gaps.ts";
import { owedText } from "../../core/mirror/lacks.ts";
import { isServed } from "../../core/mirror/merge-thread.ts";
import { postGaps, shortfalls } from "../../core/mirror/reconcile.ts";
import type { BoardRef } from "../../core/model/board.ts";
import type { HeldGap } from "../../core/model/gap.ts";
import type { FullThread } from "../../core/model/thread.ts";
import { mirrorCommand } from "./mirror-command.ts";
import { openMissingFiles } from "./missing-files.ts";

const leftOut = (thread: string): HeldGap => ({
  thread,
  kind: "threads",
  reason: 'the "where" setting leaves it out',
  remedy: "lift that setting",
});

/** Gathers all that a board lacks, with the command that would get it, as its threads go by. */
export const openGapList = Effect.fnUntraced(function* (
  ref: BoardRef,
  entries: ReadonlyMap<string, CatalogEntry>,
  map: ReadonlyMap<string, Bump>,
) {
  const owed = yield* owedText(ref);
  const named = [...(yield* Stream.runCollect(boardGaps(ref)))];
  const namedThreads = new Set([...owed, ...named].map(({ thread }) => thread));
  const namedPosts = new Set(named.map(({ post }) => post));
  /** What an older release lacked without naming it. */
  const unnamed: HeldGap[] = [];
  /** Of the threads that are listed or have a gap. */
  const held = new Map<string, { replies: number; isUp: boolean }>();
  /** Posts that have a gap, and that the site no longer serves. */
  const lostPosts = new Set<string | undefined>();
  const files = openMissingFiles(ref);
  const uncaptured: HeldGap[] = [];

  const hiddenThreads = new Set<string | undefined>();
  const hiddenPosts = new Set<string | undefined>();

  /** Leaves out the gaps of all that `whole` has beyond what is `shown`. */
  const hide = (whole: FullThread, shown: FullThread | undefined): void => {
    // Gaps are those of the last to have had a number, which comes last.
    hiddenThreads[shown?.posts.length ? "delete" : "add"](whole.id);
    if (shown?.posts.length === whole.posts.length) return;
    for (const { id } of whole.posts) hiddenPosts.add(id);
    for (const { id } of shown?.posts ?? []) hiddenPosts.delete(id);
  };

  const take = Effect.fnUntraced(function* (thread: FullThread) {
    const { id, posts } = thread;
    const entry = entries.get(id);
    const isUp = isServed(thread) || entry !== undefined;
    const replies = posts.filter(({ state }) => state === "present").length - 1;
    const doubted =
      isServed(thread) && map.get(id)?.doubts && !entry?.miscounted;
    const found =
      doubted && !namedThreads.has(id)
        ? shortfalls({ replies: entry?.replies }, { replies })
        : [];
    for (const post of posts) {
      // A stranger may hold the address of a site that was only ever recovered.
      const isDead = entries.size === 0 && isRecovered(post);
      const isThere = isUp && post.state === "present" && !isDead;
      const isNamed = namedPosts.has(post.id);
      const gaps = isNamed ? [] : postGaps(post);
      found.push(...gaps);
      if (!isThere && (isNamed || gaps.length > 0)) lostPosts.add(post.id);
      yield* files.take(thread, post, isThere);
    }
    if (entry === undefined) uncaptured.push(...captureGaps(thread));
    for (const gap of found) unnamed.push({ thread: id, ...gap });
    if (entry || namedThreads.has(id) || found.length > 0)
      held.set(id, { replies, isUp });
  });

  const commandFor = ({ thread, post, source }: HeldGap): string | null => {
    if (source !== undefined && entries.size === 0) return null;
    // With no catalog at hand, nothing says that a thread has left it.
    const mayBeUp =
      thread === undefined ||
      (held.get(thread)?.isUp ?? (entries.has(thread) || entries.size === 0));
    return mayBeUp && !lostPosts.has(post)
      ? mirrorCommand(ref, "--force")
      : null;
  };

  const sumOf = (gaps: ReadonlyArray<HeldGap>) => {
    const sums = { threads: 0, posts: 0, files: 0, pages: 0, details: 0 };
    for (const { kind, amount = 1, thread, post } of gaps) {
      if (kind === "threads" && thread !== undefined) {
        // It may be held, and only behind.
        const listed = entries.get(thread)?.replies ?? 0;
        sums.threads += Number(!held.has(thread));
        sums.posts += Math.max(0, listed - (held.get(thread)?.replies ?? -1));
      } else if (kind !== "posts" || post === undefined) {
        // A post that cannot be read is held all the same.
        sums[kind] += amount;
      }
    }
    return sums;
  };

  const finish = () => {
    const unwanted = [...entries.keys()].filter(
      (id) => map.get(id)?.where && !held.has(id) && !namedThreads.has(id),
    );
    const gaps = [
      ...[...owed, ...unwanted.map(leftOut)].map((gap) => ({
        ...gap,
        command: mirrorCommand(ref),
      })),
      ...[...named, ...unnamed].map((gap) => ({
        ...gap,
        command: commandFor(gap),
      })),
      ...uncaptured.map((gap) => ({ ...gap, command: null })),
    ].filter(
      ({ thread, post }) =>
        !hiddenThreads.has(thread) && !hiddenPosts.has(post),
    );
    const missingFiles = files.list();
    const lacking = sumOf(gaps);
    for (const { amount } of missingFiles) lacking.files += amount;
    return { gaps, missingFiles, lacking };
  };

  return { hide, take, finish };
});
