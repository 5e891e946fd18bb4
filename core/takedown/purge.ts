import { randomUUID } from "node:crypto";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  fileBlocks,
  hashBlock,
  isBlocked,
  lookUp,
  screenFiles,
} from "../archive/blocks.ts";
import { clear } from "../archive/clear.ts";
import { postsWithFiles } from "../archive/find-files.ts";
import type { Write } from "../archive/keeper.ts";
import { readThread } from "../archive/read.ts";
import { postKey, posts } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { withdrawPurged } from "../ipfs/withdraw.ts";
import type { File } from "../model/file.ts";
import { knownTiming } from "../model/readings.ts";
import { addBlocks, type NamedBlock } from "./add-blocks.ts";
import {
  blockOf,
  free,
  inTurn,
  isUnfinished,
  type Job,
  jobs,
  type Records,
  type Target,
  touched,
  versioned,
} from "./journal.ts";
import type { Plan } from "./plan.ts";
import { removeFreed, removeVersions } from "./remove-bytes.ts";
import { removeFromCollections } from "./remove-from-collections.ts";
import {
  cut,
  removeBoard,
  removeFile,
  removePost,
  removeThread,
} from "./remove-records.ts";
import { wipeTraces } from "./wipe.ts";

const blockedAmong = (files: ReadonlyArray<File>) =>
  Effect.map(
    lookUp(files.flatMap(fileBlocks)),
    (blocked) => (file: File) =>
      file.state !== "blocked" && blocked(fileBlocks(file)),
  );

const removeBlockedFiles = (job: Job) =>
  Stream.runForEach(postsWithFiles(blockedAmong), ({ thread, files }) =>
    Effect.flatMap(lookUp(files.flatMap(fileBlocks)), (blocked) =>
      cut(thread, job, (held) => ({
        ...held,
        posts: held.posts.map((post) => screenFiles(post, blocked)),
      })),
    ),
  );

const removeSubject = (job: Job) => {
  const { subject } = job;
  switch (subject.kind) {
    case "hashes":
      return removeBlockedFiles(job);
    case "file":
      return removeFile(subject.ref, subject.position, job);
    case "post":
      return removePost(subject.ref, job);
    case "thread":
      return removeThread(subject.ref, job);
    case "board":
      return removeBoard(subject.ref, job);
  }
};

/** Every step can be done twice, so a kill at any instant loses nothing. */
export const finishInTurn = Effect.gen(function* () {
  yield* removeVersions;
  if ((yield* jobs.list([], { limit: 1 })).length > 0) {
    yield* Stream.runForEach(jobs.values([]), removeSubject);
    const subjects = (yield* jobs.list([])).map(({ subject }) => subject);
    yield* removeFromCollections(
      subjects.flatMap((one) => (one.kind === "thread" ? one.ref : [])),
    );
    yield* removeFreed;
    yield* wipeTraces;
    yield* clear(jobs, []);
  }
  const withdrawn = yield* withdrawPurged(yield* touched.list([]));
  if (withdrawn) yield* clear(touched, []);
  return withdrawn && (yield* versioned.list([], { limit: 1 })).length === 0;
});

/** Finishes interrupted purges. False if a publication or a bucket still holds what went. */
export const finishPurges = Effect.if(isUnfinished, {
  onTrue: () => inTurn(finishInTurn),
  onFalse: () => Effect.succeed(true),
});

/** The post of a subject, or the opening post of its thread. */
const postOf = Effect.fnUntraced(function* (subject: Records) {
  if (subject.kind === "board") return undefined;
  return subject.kind === "post"
    ? yield* posts.get(postKey(subject.ref))
    : (yield* readThread(subject.ref))?.posts[0];
});

const blocksOf = Effect.fnUntraced(function* ({ subject, by }: Job) {
  if (subject.kind === "hashes" || subject.kind === "file") return [];
  const post = yield* postOf(subject);
  return [{ key: blockOf(subject), by, timing: post && knownTiming(post) }];
});

/** Writes jobs down with their blocks, in one batch with `also`. */
export const enter = (
  entered: ReadonlyArray<Job>,
  hashes: ReadonlyArray<NamedBlock> = [],
  also: ReadonlyArray<Write> = [],
) =>
  Effect.flatMap(Effect.forEach(entered, blocksOf), (named) =>
    addBlocks(
      [...named.flat(), ...hashes],
      [...entered.map((job) => jobs.put([randomUUID()], job)), ...also],
    ),
  );

/** While the user read the plan, a mirror may have given a post a better time. */
const refuseMoved = Effect.fnUntraced(function* (target: Target) {
  if (target.kind === "hashes" || target.kind === "board") return;
  if ((yield* postOf(target)) || (yield* isBlocked([blockOf(target)]))) return;
  return yield* failure(
    "refused",
    `${target.name} has changed since the purge was planned. Nothing was removed; run the command again.`,
  );
});

/** Carries a plan out. False if a publication or a bucket still holds what went. */
export const purge = Effect.fnUntraced(function* (plan: Plan) {
  const { targets, banned } = plan;
  const { repairFolders } = plan.summary;
  yield* Effect.forEach(targets, refuseMoved);
  const hashes = targets.flatMap((target) =>
    target.kind === "hashes"
      ? target.hashes.map((hash) => ({ key: hashBlock(hash), by: target.name }))
      : [],
  );
  const entered = targets.flatMap(({ name, ...subject }): Job[] => {
    // A whole board's files are mostly harmless, and other boards will post them.
    const fate = subject.kind === "board" ? "remove" : "block";
    return subject.kind === "hashes" ? [] : [{ subject, by: name, fate }];
  });
  if (hashes[0])
    entered.push({
      subject: { kind: "hashes" },
      by: hashes[0].by,
      fate: "ban",
    });
  // Once a hash is blocked any writer drops the file, and with it the blob's name.
  const agreed = entered.map((job) => ({ ...job, repairFolders }));
  yield* enter(agreed, hashes, banned.map(free));
  return yield* finishInTurn;
}, inTurn);
