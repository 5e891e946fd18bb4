import { isRecord } from "effect/Predicate";
import { sameJson } from "../base/digest.ts";
import type { Attachment } from "./file.ts";
import {
  type Content,
  contentOf,
  identity,
  isTime,
  type Post,
  type PostSnapshot,
  type Timing,
  timingOf,
} from "./post.ts";
import { plainText } from "./text.ts";
import type { FullThread } from "./thread.ts";
import { compareTimings, doubtful, mayCoincide, zoneError } from "./timing.ts";

// One post can be read from a page and from its engine's record, or from two
// pages. Here the worse reading is brought up to the better, so that a merge
// can go on knowing a post by its number and time.

type Reading = PostSnapshot | Post;

/**
 * Release 0.1 stored the time of a saved vichan page as exact. Its record for
 * such a post has the flags of a thread, without the `last_modified` of one.
 */
const isOldPageReading = (post: Reading): boolean =>
  "seen" in post &&
  post.seen === post.time &&
  post.timePrecision === undefined &&
  isRecord(post.raw) &&
  typeof post.raw.cyclical === "number" &&
  !("last_modified" in post.raw);

/** A post's time, with how far it can be trusted. */
export const knownTiming = (post: Reading): Timing =>
  isOldPageReading(post) ? doubtful(post.time) : timingOf(post);

/** An engine's record is best, then today's page reader, then the old one. */
const grade = (post: Reading): number => {
  if (post.timePrecision !== undefined) return 1;
  return isOldPageReading(post) ? 0 : 2;
};

/** What any two readers agree on, however they take markup and spacing. */
const wordsOf = ({ subject, body }: Content): string =>
  `${subject ?? ""}${plainText(body)}`.replace(/[^\p{L}\p{N}]+/gu, "");

const storedName = (file: Attachment) => file.urls[0]?.split("/").at(-1);

const areAlike = (a: Reading, b: Reading): boolean => {
  const names = new Set(a.files.flatMap((file) => storedName(file) ?? []));
  const { printedTime } = a.details;
  return (
    // Two pages that print the same date differ only in how it was understood.
    (printedTime !== undefined && printedTime === b.details.printedTime) ||
    b.files.some((file) => names.has(storedName(file) ?? "")) ||
    (wordsOf(a) !== "" && wordsOf(a) === wordsOf(b))
  );
};

/** Finds the post among `others` that may be another reading of one. */
const twinsIn = (others: ReadonlyArray<Reading>) => {
  const readable = others.filter(({ problem }) => problem === null);
  const byIdentity = new Map(readable.map((post) => [identity(post), post]));
  const byId = new Map(readable.map((post) => [post.id, post]));
  return (post: Reading): Reading | undefined => {
    const twin = byIdentity.get(identity(post)) ?? byId.get(post.id);
    return twin &&
      post.problem === null &&
      mayCoincide(knownTiming(post), knownTiming(twin))
      ? twin
      : undefined;
  };
};

/**
 * Whether two lists of posts, each with its opening post first, are readings of
 * one thread. A wipe can give a number again a whole number of hours later, so
 * times that differ by a zone are not enough: some post must say the same.
 */
export const areOneThread = (
  a: ReadonlyArray<Reading>,
  b: ReadonlyArray<Reading>,
): boolean => {
  const twinOf = twinsIn(b);
  const opening = a[0] && twinOf(a[0]);
  if (!a[0] || !opening) return false;
  if (zoneError(knownTiming(a[0]), knownTiming(opening)) === 0) return true;
  return a.some((post) => {
    const twin = twinOf(post);
    return twin !== undefined && areAlike(post, twin);
  });
};

/** A copy with no date of its own has its post's time for one, which moves with it. */
const retimed = <P extends Reading>(post: P, timing: Timing): P => {
  if (sameJson(timingOf(post), timing)) return post;
  const moved = (time: number) => (time === post.time ? timing.time : time);
  const { id, time, timePrecision, timeZoneAssumed, ...rest } = post;
  const dates = "seen" in post && {
    seen: moved(post.seen),
    stateSince: moved(post.stateSince),
    revisions: post.revisions.map((old) => ({ ...old, seen: moved(old.seen) })),
  };
  return { id, ...timing, ...rest, ...dates } as unknown as P;
};

/** Where its words are those of the better reading, it is no edit of that. */
const reworded = <P extends Reading>(post: P, better: Reading): P => {
  const versions = "seen" in post && "seen" in better ? better.revisions : [];
  const byWords = new Map([...versions, better].map((v) => [wordsOf(v), v]));
  const reword = <C extends Content>(own: C): C => {
    const same = byWords.get(wordsOf(own));
    if (same === undefined) return own;
    return {
      ...own,
      ...contentOf(same),
      posterId: same.posterId ?? own.posterId,
      flag: same.flag ?? own.flag,
      banMessage: same.banMessage ?? own.banMessage,
    };
  };
  const listed = new Map(better.files.map((file) => [storedName(file), file]));
  const relist = (own: Attachment) => {
    const same = storedName(own) && listed.get(storedName(own));
    if (!same) return own;
    return {
      ...own,
      name: same.name,
      mime: own.mime ?? same.mime,
      width: same.width ?? own.width,
      height: same.height ?? own.height,
      duration: same.duration ?? own.duration,
      claims: same.claims,
    };
  };
  return {
    ...reword(post),
    ...("seen" in post && { revisions: post.revisions.map(reword) }),
    files: post.files.map(relist),
  };
};

/** Of two times that are equally good, whether the other's is to be taken. */
export type TieBreak = (own: number, other: number) => boolean;

/**
 * A thread's posts, each with what another reading knows better; the same
 * object where that is nothing. A post that only this reading has takes the
 * zone that its neighbours turn out to be in.
 */
export const improvedPosts = <P extends Reading>(
  own: ReadonlyArray<P>,
  others: ReadonlyArray<Reading>,
  yields: TieBreak,
): ReadonlyArray<P> => {
  if (own.every((post) => grade(post) === 2)) return own;
  const twinOf = twinsIn(others);
  const held = new Set(own.map(identity));
  let error: number | undefined;
  return own.map((post) => {
    const [timing, twin] = [knownTiming(post), twinOf(post)];
    if (twin === undefined) {
      const time = timing.time + (error ?? Number.NaN);
      return timing.timeZoneAssumed && isTime(time)
        ? retimed(post, timingOf({ time, timePrecision: timing.timePrecision }))
        : post;
    }
    if (twin.time !== post.time && held.has(identity(twin))) return post;
    const other = knownTiming(twin);
    if (timing.timeZoneAssumed && !other.timeZoneAssumed)
      error = zoneError(timing, other) ?? error;
    const order = compareTimings(other, timing) || grade(twin) - grade(post);
    const gives = order > 0 || (order === 0 && yields(post.time, twin.time));
    const best = retimed(post, gives ? other : timing);
    return grade(twin) > grade(post) ? reworded(best, twin) : best;
  });
};

/** A time that was some post's in `before`, as that post has it in `after`. */
export const followingPosts = (
  time: number,
  before: ReadonlyArray<Timing>,
  after: ReadonlyArray<Timing>,
): number =>
  after[before.findIndex((post) => post.time === time)]?.time ?? time;

/** `improvedPosts` for a whole thread, whose own time is its opening post's. */
export const improvedThread = (
  thread: FullThread,
  others: ReadonlyArray<Reading>,
  yields: TieBreak,
): FullThread => {
  const posts = improvedPosts(thread.posts, others, yields);
  if (posts === thread.posts) return thread;
  const moved = (time: number) => followingPosts(time, thread.posts, posts);
  return {
    ...thread,
    time: moved(thread.time),
    stateSince: moved(thread.stateSince),
    bumped: moved(thread.bumped),
    posts,
  };
};
