import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { type Loss, makeLosses } from "../adapter/losses.ts";
import type { Session } from "../adapter/poster.ts";
import { threadKey } from "../archive/tables.ts";
import { progress } from "../base/reporter.ts";
import type { PostSnapshot } from "../model/post.ts";
import type { ThreadRef, ThreadSnapshot } from "../model/thread.ts";
import { differences, filesFound } from "./fingerprint.ts";
import { type Job, record } from "./job.ts";
import {
  type Copy,
  type Entry,
  entries,
  entryKey,
  isAfter,
  type Part,
  type PortedThread,
  portedKey,
  portedThreads,
} from "./ledger.ts";
import type { Planned } from "./plan.ts";
import { hideFiles } from "./spoilers.ts";
import { isCopy, readThread, settled } from "./target.ts";
import { changeFlags, flagsToChange } from "./thread-flags.ts";

export interface ReadBack {
  readonly threads: number;
  /** The target's posts that are as they were sent. */
  readonly agreeing: number;
  /** By the source's numbers. */
  readonly differences: ReadonlyArray<Loss>;
  /** How many of those came about in this run, and were not in the plan. */
  readonly unplanned: number;
}

const whyDropped = ({ limits, settingNames }: Session, size: number) =>
  size > (limits.fileSize ?? size)
    ? `a file that the target dropped without a word, most likely as too large for ${settingNames.fileSize ?? "it"}`
    : "a file that the target dropped without a word";

/** The entry with its files' new addresses, and those that did not arrive as refused. */
const withFilesFound = (
  { session }: Job,
  entry: Entry,
  part: Part,
  post: PostSnapshot,
  isNew: boolean,
) => {
  const { files } = part.sent;
  const found = filesFound(part.sent, post);
  const absent = files.filter((_, at) => !found[at]);
  // Later, a file that is gone is one that the target's staff have removed.
  const isOurs = isNew && !part.existing && !post.problem;
  const refused =
    isOurs && post.files.length + absent.length === files.length ? absent : [];
  const urls = files.flatMap(({ sha256 }, at) =>
    (found[at]?.urls.slice(0, 1) ?? []).map((url) => [sha256, url]),
  );
  if (refused.length === 0 && (part.urls || urls.length === 0))
    return { entry, part };
  const sent = {
    ...part.sent,
    files: files.filter((f) => !refused.includes(f)),
  };
  const now: Part = { ...part, sent, urls: Object.fromEntries(urls) };
  const refusals = refused.map(({ sha256, size }) => [
    sha256,
    whyDropped(session, size),
  ]);
  return {
    part: now,
    entry: {
      ...entry,
      parts: entry.parts.map((one) => (one === part ? now : one)),
      refusedFiles: { ...entry.refusedFiles, ...Object.fromEntries(refusals) },
    },
  };
};

const faultsIn = ({ session }: Job, part: Part, post: PostSnapshot) =>
  (part.existing ? [] : differences(part.sent, post))
    .filter((name) => name !== "files" || !session.rewritesFiles)
    .map((name) => `not as sent: ${name}`);

const isUnread = ({ read }: Copy, { id }: Part) => !read || isAfter(id, read);

/** Reads a ported thread, once it shows its last post and all its spoilers. */
const readCopy = Effect.fnUntraced(function* (
  job: Job,
  copy: Copy,
  parts: ReadonlyArray<Part>,
  time: number,
) {
  const exposed = (thread: ThreadSnapshot | undefined) =>
    parts.filter((part) => {
      const post = thread?.posts.find(({ id }) => id === part.id);
      return post && differences(part.sent, post).includes("spoilers");
    });
  const reading = readThread(job, copy.id);
  // A thread that is absent will not come; a post that is may yet show.
  const read = yield* settled(
    time,
    reading,
    (now) => !now || now.posts.some(({ id }) => id === copy.last),
  );
  if (!read || !isCopy(copy, read)) return undefined;
  // A run was killed between a post and its spoiler.
  const open = job.session.hideFiles ? exposed(read) : [];
  if (open.length === 0) return read;
  for (const part of open) yield* hideFiles(job, part);
  return yield* settled(time, reading, (now) => exposed(now).length === 0);
});

/**
 * Reads each ported thread with the target's importer and compares it with what
 * was sent. Sticky and lock are set here, once a thread has all its replies.
 */
export const readBack = Effect.fnUntraced(function* (
  job: Job,
  { plan, survey }: Planned,
) {
  const found = makeLosses();
  const result = { threads: 0, agreeing: 0, unplanned: 0 };
  const nameOf = (ref: ThreadRef) => threadKey(ref).join();
  const changed = new Set(survey.reflagged.map(nameOf));

  const check = Effect.fnUntraced(function* (ported: PortedThread) {
    const key = portedKey(job.port, ported.source);
    const held = yield* entries.list(key);
    const all = [...held];
    const source = yield* job.view.thread(ported.source.id, ported.source.time);
    const copies: Copy[] = [];
    for (const copy of ported.copies) {
      const partsOf = ({ parts }: Entry) =>
        parts.filter((part) => part.thread === copy.id);
      const unread = all.flatMap(partsOf).filter((one) => isUnread(copy, one));
      const time = ported.checked ? 0 : job.settleTime;
      const thread = yield* readCopy(job, copy, unread, time);
      const posts = new Map(thread?.posts.map((post) => [post.id, post]));
      const foreseen = !thread && plan.pruning.ported > 0;
      for (let [at, entry] of all.entries()) {
        for (let part of partsOf(entry)) {
          const post = posts.get(part.id);
          const isNew = isUnread(copy, part);
          if (post)
            ({ entry, part } = withFilesFound(job, entry, part, post, isNew));
          const faults = post
            ? faultsIn(job, part, post)
            : [`${thread ? "the post" : "its thread"} is not on the target`];
          if (faults.length === 0) result.agreeing += 1;
          for (const fault of faults) found.add(fault, entry.post.id);
          if (isNew && !foreseen) result.unplanned += faults.length;
        }
        all[at] = entry;
      }
      const names =
        source && copy.id === ported.home
          ? flagsToChange(job.session, source, copy)
          : [];
      const change = Object.fromEntries(names.map((n) => [n, source?.[n]]));
      const set = thread && (yield* changeFlags(job, copy, thread, change));
      if (set === false) {
        found.add("not as sent: thread flags", ported.source.id);
        result.unplanned += 1;
      }
      copies.push({
        ...copy,
        read: copy.last,
        time: copy.time ?? thread?.posts[0]?.time,
        flags: set ? { ...copy.flags, ...change } : copy.flags,
      });
    }
    const writes = all
      .filter((entry, at) => entry !== held[at])
      .map((entry) => entries.put(entryKey(job.port, entry.post), entry));
    if (
      !ported.checked ||
      writes.length > 0 ||
      changed.has(nameOf(ported.source))
    ) {
      const checked = { ...ported, copies, checked: true };
      yield* record(job, {}, [portedThreads.put(key, checked), ...writes]);
    }
    const label = `${job.name}: threads read back`;
    yield* progress({ label, done: ++result.threads });
  });

  const isDue = ({ checked, source }: PortedThread) =>
    job.request.since === undefined || !checked || changed.has(nameOf(source));
  yield* portedThreads
    .values([job.port.id])
    .pipe(Stream.filter(isDue), Stream.runForEach(check));
  const read: ReadBack = { ...result, differences: found.list() };
  return read;
});
