import { randomUUID } from "node:crypto";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import {
  fileBlocks,
  hashBlock,
  lookUp,
  screenFiles,
} from "../archive/blocks.ts";
import { clear } from "../archive/clear.ts";
import type { Write } from "../archive/keeper.ts";
import { withdrawPurged } from "../ipfs/withdraw.ts";
import type { File } from "../model/file.ts";
import { addBlocks, type NamedBlock } from "./add-blocks.ts";
import { postsWithFiles } from "./find-files.ts";
import {
  blockOf,
  free,
  inTurn,
  isUnfinished,
  type Job,
  jobs,
  touched,
  versioned,
} from "./journal.ts";
import type { Plan } from "./plan.ts";
import { removeFreed, removeVersions } from "./remove-bytes.ts";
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

/** Writes jobs down with their blocks, in one batch with `also`. */
export const enter = (
  entered: ReadonlyArray<Job>,
  hashes: ReadonlyArray<NamedBlock> = [],
  also: ReadonlyArray<Write> = [],
) =>
  addBlocks(
    entered
      .flatMap(({ subject, by }): NamedBlock[] =>
        subject.kind === "hashes" || subject.kind === "file"
          ? []
          : [{ key: blockOf(subject), by }],
      )
      .concat(hashes),
    [...entered.map((job) => jobs.put([randomUUID()], job)), ...also],
  );

/** Carries a plan out. False if a publication or a bucket still holds what went. */
export const purge = Effect.fnUntraced(function* ({ targets, banned }: Plan) {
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
  yield* enter(entered, hashes, banned.map(free));
  return yield* finishInTurn;
}, inTurn);
