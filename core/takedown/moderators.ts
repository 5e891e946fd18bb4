import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { health, holdsBoard } from "../archive/boards.ts";
import { changesAfter, readThread } from "../archive/read.ts";
import { commit } from "../archive/table.ts";
import { boardKey, numberKey, numbers, threadKey } from "../archive/tables.ts";
import { inform } from "../base/reporter.ts";
import { count, toMillis } from "../base/units.ts";
import { Configuration } from "../config/configuration.ts";
import { layerSettings, type Site } from "../config/layers.ts";
import { bumps, outdated } from "../mirror/bump-map.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import {
  type FullThread,
  postRef,
  type ThreadRef,
  threadRef,
} from "../model/thread.ts";
import { type Deletions, deletions, moderation } from "./deletions.ts";
import { inTurn, type Subject } from "./journal.ts";
import { enter, finishInTurn } from "./purge.ts";

const hour = 3_600_000;

/** What moderators have removed from a thread, each under a lasting name. */
const deletionsIn = (thread: FullThread | undefined): Map<string, Subject> => {
  const found = new Map<string, Subject>();
  if (thread === undefined) return found;
  if (thread.state === "deleted")
    return found.set("thread", { kind: "thread", ref: threadRef(thread) });
  for (const post of thread.posts) {
    const ref = postRef(thread, post);
    const name = `${post.id} ${post.time}`;
    if (post.state === "deleted") found.set(name, { kind: "post", ref });
    for (const [position, file] of post.files.entries()) {
      if (file.removed && file.state === "stored" && post.state !== "deleted")
        found.set(`${name} ${position}`, { kind: "file", ref, position });
    }
  }
  return found;
};

/** Starts the clock for new deletions, and forgets those that were undone. */
const notice = Effect.fnUntraced(function* (thread: ThreadRef, now: number) {
  const key = threadKey(thread);
  const names = [...deletionsIn(yield* readThread(thread)).keys()];
  const held = yield* deletions.get(key);
  const since = Object.fromEntries(
    names.map((name) => [name, held?.since[name] ?? now]),
  );
  if (names.length > 0) yield* commit([deletions.put(key, { thread, since })]);
  else if (held) yield* commit([deletions.del(key)]);
});

/** A post that has left for another thread was not removed. */
const wasMoved = (subject: Subject) =>
  subject.kind === "post"
    ? Effect.map(
        numbers.list(numberKey(subject.ref.thread, subject.ref.id)),
        (found) =>
          found.filter(({ time }) => time === subject.ref.time).length > 1,
      )
    : Effect.succeed(false);

/** The deletions that the site has shown again, after their grace. */
const confirmed = Effect.fnUntraced(function* (
  { thread, since }: Deletions,
  grace: number,
  now: number,
) {
  const due = Object.entries(since).filter(([, time]) => time + grace <= now);
  if (due.length === 0) return [];
  const key = numberKey(thread, thread.id);
  const bump = yield* bumps.get(key);
  // The site counts more than it serves, so what is absent may not be deleted.
  if (bump?.short) return [];
  const held = yield* readThread(thread);
  // A thread that is no longer fetched has only the board's passes to speak for it.
  const isPolled =
    bump && (held?.state === "live" || held?.state === "archived");
  const asked = isPolled
    ? bump.checkedAt
    : ((yield* health.get(boardKey(thread)))?.lastSuccess ?? 0);
  const sure = due.filter(([, time]) => asked > time + grace);
  if (isPolled && sure.length < due.length)
    yield* commit([bumps.expect(key, bump), bumps.put(key, outdated(bump))]);
  const standing = deletionsIn(held);
  const subjects = sure.flatMap(([name]) => standing.get(name) ?? []);
  return yield* Effect.filter(subjects, wasMoved, { negate: true });
});

const follow = Effect.fnUntraced(function* (ref: BoardRef, grace: number) {
  const key = boardKey(ref);
  const now = yield* Clock.currentTimeMillis;
  let { sequence = 0, lastPurge = 0 } = (yield* moderation.get(key)) ?? {};
  yield* Stream.runForEach(changesAfter(sequence), (change) => {
    sequence = change.sequence;
    const { site, board } = change.thread;
    return site === ref.site && board === ref.board
      ? notice(change.thread, now)
      : Effect.void;
  });
  const by = `moderators of ${boardName(ref)}`;
  let purged = 0;
  // Each purge rewrites the database, so a busy board's deletions go together.
  if (Math.abs(now - lastPurge) >= Math.min(grace, hour)) {
    yield* deletions.values(key).pipe(
      Stream.mapConcatEffect((entry) => confirmed(entry, grace, now)),
      Stream.runForEach((subject) => {
        purged += 1;
        lastPurge = now;
        // People delete a post only to post its picture again, so no hash is blocked.
        return enter([{ subject, by, fate: "remove" }]);
      }),
    );
  }
  yield* commit([moderation.put(key, { sequence, lastPurge })]);
  if (purged === 0) return;
  yield* finishInTurn;
  yield* inform(
    `${boardName(ref)}: purged what its moderators removed (${count(purged, "deletion")}).`,
  );
}, inTurn);

/** After a pass over a board that is set to, purges what its moderators removed. */
export const followModerators = Effect.fnUntraced(function* (
  site: Pick<Site, "name" | "engine">,
  board: string,
) {
  const settings = layerSettings(yield* Configuration, site, {}, board);
  const ref = { site: site.name, board };
  if (settings.followModerators && (yield* holdsBoard(ref)))
    yield* follow(ref, toMillis(settings.moderatorGrace ?? "1h"));
});
