import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { CatalogEntry } from "../../core/adapter/importer.ts";
import { boardGaps } from "../../core/archive/gaps.ts";
import { jobKey, queue } from "../../core/archive/tables.ts";
import type { Bump } from "../../core/mirror/bump-map.ts";
import { owedText } from "../../core/mirror/lacks.ts";
import { isServed } from "../../core/mirror/merge-thread.ts";
import { postGaps, shortfalls } from "../../core/mirror/reconcile.ts";
import { type BoardRef, boardName } from "../../core/model/board.ts";
import type { File } from "../../core/model/file.ts";
import type { HeldGap } from "../../core/model/gap.ts";
import { type FullThread, postRef } from "../../core/model/thread.ts";

/** A board's name is the site's choice, and the command is there to be pasted. */
const quoted = (word: string): string =>
  /^[\w.:,/~-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

export const mirrorCommand = (ref: BoardRef, ...flags: string[]): string =>
  ["bump", "mirror", boardName(ref), ...flags].map(quoted).join(" ");

interface MissingFiles {
  readonly state: File["state"];
  readonly reason: string;
  amount: number;
  /** The first few. */
  readonly posts: string[];
  readonly remedy: string | null;
  /** Null if the site no longer has them, or they were purged. */
  readonly command: string | null;
}

const postsListed = 5;

const remedies: Partial<Record<File["state"], string>> = {
  missing:
    'if the site keeps its files elsewhere, set its "mediaUrl" in sites.json',
  skipped: "lift the setting that leaves them out",
};

/** Gathers all that a board lacks, with the command that would get it, as its threads go by. */
export const openGapList = Effect.fnUntraced(function* (
  ref: BoardRef,
  entries: ReadonlyMap<string, CatalogEntry>,
  map: ReadonlyMap<string, Bump>,
) {
  const owed = yield* owedText(ref);
  const named = [...(yield* Stream.runCollect(boardGaps(ref)))];
  const known = new Set([...owed, ...named].map(({ thread }) => thread));
  const namedPosts = new Set(named.map(({ post }) => post));
  /** What an older release read without naming it, and what `where` left out. */
  const unnamed: HeldGap[] = [];
  const served = new Map<string, boolean>();
  const held = new Map<string, number>();
  const goneWithGap = new Set<string | undefined>();
  const files = new Map<string, MissingFiles>();
  const again = mirrorCommand(ref);
  const force = mirrorCommand(ref, "--force");

  const takeFile = (file: File, why: string, post: string, isUp: boolean) => {
    const { state } = file;
    const isThere = isUp && !file.removed && file.urls.length > 0;
    const isOpen = state === "pending" || (isThere && state !== "blocked");
    const command = isOpen ? (state === "missing" ? force : again) : null;
    // Messages name the file or its post, which would part like from like.
    const reason = why
      .replace(/https?:\/\/\S+?(?=[:,]? )/, "the file")
      .replace(
        / of post [^\s.]+| \([0-9a-f]{32,}\)| [0-9a-f]{64}(?= )|\. [A-Z].*/g,
        "",
      );
    const key = JSON.stringify([state, reason, command]);
    const remedy = (command && remedies[state]) ?? null;
    const group = files.get(key) ?? {
      state,
      reason,
      amount: 0,
      posts: [],
      remedy,
      command,
    };
    files.set(key, group);
    group.amount += 1;
    if (group.posts.length < postsListed && !group.posts.includes(post))
      group.posts.push(post);
  };

  const take = Effect.fnUntraced(function* (thread: FullThread) {
    const { id, posts } = thread;
    const entry = entries.get(id);
    const before = unnamed.length;
    const replies = posts.filter(({ state }) => state === "present").length - 1;
    if (
      isServed(thread) &&
      map.get(id)?.doubts &&
      !known.has(id) &&
      !entry?.miscounted
    ) {
      for (const gap of shortfalls({ replies: entry?.replies }, { replies }))
        unnamed.push({ thread: id, ...gap });
    }
    for (const post of posts) {
      const isUp =
        (isServed(thread) || entry !== undefined) && post.state === "present";
      const gaps = namedPosts.has(post.id) ? undefined : postGaps(post);
      for (const gap of gaps ?? []) unnamed.push({ thread: id, ...gap });
      if (gaps?.length !== 0 && !isUp) goneWithGap.add(post.id);
      for (const [position, file] of post.files.entries()) {
        if (file.state === "stored") continue;
        const job =
          file.state === "pending"
            ? yield* queue.get(
                jobKey({ post: postRef(thread, post), position }),
              )
            : undefined;
        const why =
          job?.lastError ?? file.reason ?? "it is still to be fetched";
        takeFile(file, why, post.id, isUp);
      }
    }
    if (entry || known.has(id) || unnamed.length > before) {
      served.set(id, served.get(id) || isServed(thread));
      held.set(id, replies);
    }
  });

  // With no catalog at hand, nothing says that a thread has left it.
  const isUnlisted = entries.size === 0 && map.size === 0;
  const commandFor = ({ thread, post }: HeldGap): string | null => {
    if (goneWithGap.has(post)) return null;
    const isThere =
      thread === undefined ||
      isUnlisted ||
      entries.has(thread) ||
      served.get(thread);
    return isThere ? force : null;
  };

  const finish = () => {
    const unwanted = [...entries.keys()]
      .filter((id) => map.get(id)?.where && !served.has(id) && !known.has(id))
      .map(
        (thread): HeldGap => ({
          thread,
          kind: "threads",
          reason: 'the "where" setting leaves it out',
          remedy: "lift that setting",
        }),
      );
    const gaps = [
      ...[...owed, ...unwanted].map((gap) => ({ ...gap, command: again })),
      ...[...named, ...unnamed].map((gap) => ({
        ...gap,
        command: commandFor(gap),
      })),
    ];
    const missingFiles = [...files.values()];
    const lacking = { threads: 0, posts: 0, files: 0, pages: 0, details: 0 };
    for (const { kind, amount = 1, thread, post } of gaps) {
      // An odd post is held, though raw; so is a thread that is only behind.
      if (kind === "posts" && post !== undefined) continue;
      if (kind !== "threads" || thread === undefined) lacking[kind] += amount;
      else if (!served.has(thread)) {
        lacking.threads += 1;
        lacking.posts += 1 + (entries.get(thread)?.replies ?? 0);
      } else {
        lacking.posts += Math.max(
          0,
          (entries.get(thread)?.replies ?? 0) - (held.get(thread) ?? 0),
        );
      }
    }
    for (const { amount } of missingFiles) lacking.files += amount;
    return { gaps, missingFiles, lacking };
  };

  return { take, finish };
});
