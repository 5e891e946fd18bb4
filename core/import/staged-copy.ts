import { createHash } from "node:crypto";
import { appendFile, readFile } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { Blobs } from "../archive/blobs.ts";
import { Stage } from "../archive/staging.ts";
import { diskError } from "../base/disk.ts";
import { excerpt } from "../base/printable.ts";
import { progress } from "../base/reporter.ts";
import { formatBytes } from "../base/units.ts";
import { sha256Of } from "../export/members.ts";
import {
  type Header,
  hashInPath,
  headerName,
  isRecordPath,
  maxRecordBytes,
  type ThreadRecord,
} from "../export/pack-layout.ts";
import { inScratch, openSpill, scratchFolder } from "../export/spill.ts";
import { isStored } from "../model/file.ts";
import { sniffLength, sniffType } from "../model/media-type.ts";
import { damaged, decodeHeader, decodeRecord } from "./decode.ts";
import { chooseBoard, openBoard, type Renaming } from "./destination.ts";
import { makeCopyMerger, type StagedFile } from "./merge-copy.ts";
import { identity } from "./unite-thread.ts";

/** One file of a pack or a CAR. Its name never reaches the disk. */
export interface Member {
  readonly path: string;
  readonly size: number;
  readonly bytes: AsyncIterable<Uint8Array>;
}

const whole = async (member: Member, most: number): Promise<Buffer> => {
  if (member.size > most)
    throw damaged(`${excerpt(member.path)} is over ${formatBytes(most)}`);
  const chunks: Uint8Array[] = [];
  for await (const chunk of member.bytes) chunks.push(chunk);
  return Buffer.concat(chunks);
};

export const measureBytes = async (
  bytes: AsyncIterable<Uint8Array>,
): Promise<StagedFile> => {
  const [sha256, md5] = [createHash("sha256"), createHash("md5")];
  let head = Buffer.alloc(0);
  let size = 0;
  for await (const chunk of bytes) {
    sha256.update(chunk);
    md5.update(chunk);
    if (size < sniffLength)
      head = Buffer.concat([head, chunk.subarray(0, sniffLength - size)]);
    size += chunk.length;
  }
  return {
    sha256: sha256.digest("hex"),
    md5: md5.digest("hex"),
    size,
    mime: await sniffType(head),
  };
};

const stage = async (member: Member, folder: string, signal: AbortSignal) => {
  const file = new Stage(folder);
  try {
    for await (const chunk of member.bytes) {
      signal.throwIfAborted();
      await file.write(chunk);
    }
    return await file.finish();
  } catch (cause) {
    file.discard();
    throw cause;
  }
};

/**
 * Holds a copy of a board apart from the archive while its members are checked,
 * in whatever order they come. Only `merge` writes, and it checks the rest first.
 */
export const openStagedCopy = Effect.gen(function* () {
  const folder = yield* scratchFolder;
  const media = yield* openSpill();
  const needs = yield* openSpill();
  const threads = yield* openSpill();
  const blobs = yield* Blobs;
  const recordFile = (number: number) => join(folder, `record-${number}`);
  const counts = { records: 0, threads: 0, members: 0, bytes: 0 };
  let header: Header | undefined;

  const staged = (hash: string): StagedFile | undefined =>
    JSON.parse(media.get(hash) ?? "null") ?? undefined;

  const takeHeader = async (member: Member) => {
    const bytes = await whole(member, 1 << 20);
    header = decodeHeader(member.path, bytes);
    return sha256Of(bytes);
  };

  const takeRecord = async (member: Member) => {
    const bytes = await whole(member, maxRecordBytes);
    const record = decodeRecord(member.path, bytes);
    for (const file of record.posts.flatMap((post) => post.files)) {
      if (!isStored(file)) continue;
      await needs.set(`${file.sha256} ${file.size} ${file.md5}`, member.path);
      if (file.thumbnail) await needs.set(file.thumbnail, member.path);
    }
    if (!threads.has(identity(record))) counts.threads += 1;
    await threads.set(identity(record));
    await appendFile(recordFile(counts.records++), JSON.stringify(record));
    return sha256Of(bytes);
  };

  const takeMedia = Effect.fnUntraced(function* (member: Member, hash: string) {
    const had = media.has(hash) || (yield* blobs.size(hash)) === member.size;
    return yield* inScratch(async (signal) => {
      const blob = await (had
        ? measureBytes(member.bytes)
        : stage(member, folder, signal));
      if (blob.sha256 !== hash)
        throw damaged(`${member.path} does not have the hash in its name`);
      if (!media.has(hash)) await media.set(hash, JSON.stringify(blob));
      return hash;
    });
  });

  /** Reads a member to its end, and gives its SHA-256. */
  const take = Effect.fnUntraced(function* (member: Member) {
    counts.bytes += member.size;
    const done = ++counts.members;
    yield* progress({ label: "checking", done, bytes: counts.bytes });
    const hash = hashInPath(member.path);
    if (hash) return yield* takeMedia(member, hash);
    return yield* inScratch(async () => {
      if (member.path === headerName) return takeHeader(member);
      if (isRecordPath(member.path)) return takeRecord(member);
      return (await measureBytes(member.bytes)).sha256;
    });
  });

  const checkNeeds = async (increment: boolean) => {
    for await (const [need, path] of needs.entries()) {
      const hash = need.slice(0, 64);
      const blob = staged(hash);
      if (blob === undefined && !increment)
        throw damaged(
          `it lacks the file ${hash}, which ${excerpt(path)} lists`,
        );
      if (blob && need !== hash && need !== `${hash} ${blob.size} ${blob.md5}`)
        throw damaged(`${excerpt(path)} misstates the file ${hash}`);
    }
  };

  const merge = Effect.fnUntraced(function* (renaming: Renaming) {
    if (header === undefined) return yield* damaged(`it has no ${headerName}`);
    const { site, board, increment } = header;
    yield* inScratch(() => checkNeeds(increment));
    const ref = yield* chooseBoard(site, board.id, renaming);
    yield* openBoard(ref, site, board);
    const { merge, sums } = yield* makeCopyMerger(ref);
    const label = `${sums.board}: merging`;
    let done = 0;
    const mergeRecord = Effect.fnUntraced(function* (number: number) {
      const text = yield* inScratch(() => readFile(recordFile(number), "utf8"));
      const record: ThreadRecord = JSON.parse(text);
      yield* merge({ ...ref, ...record }, staged);
      yield* progress({ label, done: ++done, total: counts.records });
    });
    yield* Stream.iterate(0, (number) => number + 1).pipe(
      Stream.take(counts.records),
      Stream.mapEffect(mergeRecord, { concurrency: 4, unordered: true }),
      Stream.runDrain,
    );
    return { ...sums, threads: counts.threads, increment };
  });

  return { take, merge };
});

/** Members as a stream that reads no further than the one at hand. */
export const memberStream = (members: AsyncIterable<Member>, place: string) =>
  Stream.fromAsyncIterable(members, (cause) => diskError(place, cause));
