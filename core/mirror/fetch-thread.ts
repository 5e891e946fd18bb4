import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { commit } from "../archive/table.ts";
import { numberKey } from "../archive/tables.ts";
import { toMillis } from "../base/units.ts";
import type { ThreadSnapshot } from "../model/thread.ts";
import { type Bump, bumps, type Visit } from "./bump-map.ts";
import { enrol, type Pass } from "./pass.ts";
import { markThread, saveThread } from "./save.ts";

export type Visited =
  | { readonly found: true }
  | {
      readonly found: false;
      readonly note: string | null;
      readonly removed?: boolean;
    };

const bumpAfter = (
  { id, entry, bump }: Visit,
  served: ThreadSnapshot,
  facts: Pick<Bump, "checkedAt" | "validators" | "where" | "resume">,
): Bump => {
  const agrees =
    served.extent !== "whole" ||
    (entry?.replies ?? served.posts.length - 1) === served.posts.length - 1;
  const doubts =
    bump?.fingerprint === entry?.fingerprint ? (bump?.doubts ?? 0) : 0;
  return {
    id,
    fingerprint: entry?.fingerprint ?? null,
    ...facts,
    cyclic: served.flags.cyclic || undefined,
    doubts: agrees ? undefined : doubts + 1,
  };
};

/** The end of the second that `Last-Modified` names, unless the reply's own posts belie it. */
const writtenBy = (lastModified = "", { posts }: ThreadSnapshot) => {
  const time = Date.parse(lastModified) + 999;
  return posts.every((post) => post.time <= time) ? time : undefined;
};

/** A thread goes on where it left off only between its rechecks. */
const resumption = (pass: Pass, { entry, bump }: Visit, now: number) => {
  const { recheck, where } = pass.link.client.settings;
  const grew = entry && entry.fingerprint !== bump?.fingerprint;
  const age = now - (bump?.resume?.wholeAt ?? 0);
  const fresh = age >= 0 && age < toMillis(recheck);
  return grew && fresh && !pass.force && !where && !bump?.where
    ? bump?.resume
    : undefined;
};

/** Fetches a thread and commits it with its bump-map entry. */
export const visitThread = Effect.fnUntraced(function* (
  pass: Pass,
  visit: Visit,
) {
  const { adapter, client } = pass.link;
  const { id, entry, bump } = visit;
  const key = numberKey(pass.ref, id);
  const departed = entry ? undefined : bump?.departed;
  const resumed = resumption(pass, visit, yield* Clock.currentTimeMillis);
  const fetched = yield* adapter.importer.thread(
    client,
    pass.ref.board,
    id,
    visit.since,
    resumed?.from,
  );
  const checkedAt = yield* Clock.currentTimeMillis;
  if (fetched.kind === "unchanged") {
    if (bump) yield* commit([bumps.put(key, { ...bump, checkedAt })]);
    return { found: true } as Visited;
  }
  if (fetched.kind === "absent" || fetched.value.thread.id !== id) {
    // Some engines redirect a moved thread, or a reply's number, to another thread.
    const note =
      fetched.kind === "absent"
        ? (fetched.note ?? null)
        : `now part of thread ${fetched.value.thread.id}`;
    if (departed) yield* markThread(pass, id, departed, note, [bumps.del(key)]);
    const removed = fetched.kind === "absent" && fetched.removed;
    return { found: false, note, removed } as Visited;
  }
  const { thread, board, resume } = fetched.value;
  const served = {
    ...thread,
    flags: { ...entry?.flags, ...thread.flags },
    bumped: thread.bumped ?? entry?.bumped,
    archived: thread.archived || departed !== undefined,
    asOf: writtenBy(fetched.validators?.lastModified, thread),
  };
  const facts = {
    checkedAt,
    validators: fetched.validators,
    where: client.settings.where,
    resume:
      resume === undefined
        ? undefined
        : { from: resume, wholeAt: resumed?.wholeAt ?? checkedAt },
  };
  const { catalog, feed } = adapter.importer;
  const polled =
    !departed && catalog !== undefined && feed?.board.id !== pass.ref.board;
  yield* enrol(pass, board);
  yield* saveThread(pass, served, [
    polled ? bumps.put(key, bumpAfter(visit, served, facts)) : bumps.del(key),
  ]);
  return { found: true } as Visited;
});

/** Like `visitThread`, but a failure is noted in the pass and gives nothing. */
export const tryVisit = (pass: Pass, visit: Visit) =>
  Effect.suspend(() => {
    pass.unfinished.add(visit.id);
    if (pass.failures.stopped()) return Effect.succeed(undefined);
    return visitThread(pass, visit).pipe(
      Effect.tap(() => {
        pass.unfinished.delete(visit.id);
        pass.failures.succeeded();
      }),
      Effect.catchAll((error) =>
        Effect.as(pass.failures.failed(error), undefined),
      ),
    );
  });
