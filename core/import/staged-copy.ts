import { createHash } from "node:crypto";
import { appendFile, readFile } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { Blobs } from "../archive/blobs.ts";
import { keepCollection } from "../archive/collections.ts";
import { Stage } from "../archive/staging.ts";
import { diskError } from "../base/disk.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { progress, warn } from "../base/reporter.ts";
import { formatBytes } from "../base/units.ts";
import { sha256Of } from "../export/members.ts";
import {
  type Header,
  hashInPath,
  headerName,
  isCollectionPath,
  isRecordPath,
  maxRecordBytes,
  type SiteHeader,
  splitFolder,
  type ThreadRecord,
} from "../export/pack-layout.ts";
import { inScratch, openSpill, scratchFolder } from "../export/spill.ts";
import type { BoardRef } from "../model/board.ts";
import { bestOf } from "../model/file.ts";
import { sniffLength, sniffType } from "../model/media-type.ts";
import {
  damaged,
  decodeCollection,
  decodeHeader,
  decodeRecord,
} from "./decode.ts";
import { chooseBoard, openBoard, type Renaming } from "./destination.ts";
import { closeGaps, inheritGaps } from "./inherit-gaps.ts";
import { makeCopyMerger, type StagedFile } from "./merge-copy.ts";
import { identity, uniteAll } from "./unite-thread.ts";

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

/** One a line. Together they may be longer than a string can be. */
const readRecords = async (path: string): Promise<ThreadRecord[]> => {
  const bytes = await readFile(path);
  const records: ThreadRecord[] = [];
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf("\n", start);
    records.push(JSON.parse(bytes.toString("utf8", start, end)));
    start = end + 1;
  }
  return records;
};

/** What a copy has at its top, or in one board's folder. */
interface Part {
  /** Names its records in the scratch folder. */
  readonly key: number;
  header?: Header | SiteHeader;
  threads: number;
  collections: number;
}

/**
 * Holds a copy of a board or a site apart from the archive while its members are checked,
 * in whatever order they come. Only `merge` writes, and it checks the rest first.
 */
export const openStagedCopy = Effect.gen(function* () {
  const folder = yield* scratchFolder;
  const media = yield* openSpill();
  const needs = yield* openSpill();
  const threads = yield* openSpill();
  const blobs = yield* Blobs;
  const recordFile = (part: Part, number: number) =>
    join(folder, `record-${part.key}-${number}`);
  const collectionFile = (part: Part, number: number) =>
    join(folder, `collection-${part.key}-${number}`);
  const counts = { members: 0, bytes: 0 };
  const parts = new Map<string, Part>();
  const partIn = (name: string): Part => {
    const part = parts.get(name) ?? {
      key: parts.size,
      threads: 0,
      collections: 0,
    };
    parts.set(name, part);
    return part;
  };

  const staged = (hash: string): StagedFile | undefined =>
    JSON.parse(media.get(hash) ?? "null") ?? undefined;

  const takeHeader = async (member: Member, part: Part) => {
    const bytes = await whole(member, 1 << 20);
    part.header = decodeHeader(member.path, bytes);
    return sha256Of(bytes);
  };

  const takeRecord = async (member: Member, part: Part) => {
    const bytes = await whole(member, maxRecordBytes);
    const record = decodeRecord(member.path, bytes);
    for (const listed of record.posts.flatMap((post) => post.files)) {
      const file = bestOf(listed);
      if (file === undefined) continue;
      await needs.set(`${file.sha256} ${file.size} ${file.md5}`, member.path);
      if (file.thumbnail) await needs.set(file.thumbnail, member.path);
    }
    const thread = `${part.key} ${identity(record)}`;
    // A thread's records share a file, so that it is read and merged only once.
    const number = Number(threads.get(thread) ?? part.threads++);
    await threads.set(thread, String(number));
    await appendFile(recordFile(part, number), `${JSON.stringify(record)}\n`);
    return sha256Of(bytes);
  };

  const takeCollection = async (member: Member, part: Part) => {
    const bytes = await whole(member, maxRecordBytes);
    const text = JSON.stringify(decodeCollection(member.path, bytes));
    await appendFile(collectionFile(part, part.collections++), text);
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
      const [within, path] = splitFolder(member.path);
      if (path === headerName) return takeHeader(member, partIn(within));
      if (isRecordPath(path)) return takeRecord(member, partIn(within));
      if (isCollectionPath(path)) return takeCollection(member, partIn(within));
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

  const boardIn = (name: string) => {
    const part = partIn(name);
    const { header } = part;
    return header && "board" in header
      ? Effect.succeed({ ...part, header })
      : damaged(`it has no ${excerpt(name)}${headerName}`);
  };

  const mergeBoard = Effect.fnUntraced(function* (
    part: Part & { readonly header: Header },
    ref: BoardRef,
  ) {
    const { site, board, increment, gaps } = part.header;
    yield* openBoard(ref, site, board);
    yield* inheritGaps(ref, gaps);
    const { merge, sums } = yield* makeCopyMerger(ref);
    const label = `${sums.board}: merging`;
    let done = 0;
    const mergeThread = Effect.fnUntraced(function* (number: number) {
      const records = yield* inScratch(() =>
        readRecords(recordFile(part, number)),
      );
      const copies = records.map((record) => ({ ...ref, ...record }));
      const thread = uniteAll(copies);
      if (thread) yield* merge(thread, staged);
      yield* progress({ label, done: ++done, total: part.threads });
    });
    yield* Stream.iterate(0, (number) => number + 1).pipe(
      Stream.take(part.threads),
      Stream.mapEffect(mergeThread, { concurrency: 4, unordered: true }),
      Stream.runDrain,
    );
    for (let number = 0; number < part.collections; number++) {
      const path = collectionFile(part, number);
      const text = yield* inScratch(() => readFile(path, "utf8"));
      yield* keepCollection(ref, JSON.parse(text));
    }
    yield* closeGaps(ref, gaps);
    return { ...sums, threads: part.threads, increment };
  });

  const mergeSite = Effect.fnUntraced(function* (
    { folders }: SiteHeader,
    renaming: Renaming,
  ) {
    if (renaming.board !== undefined && folders.length > 1) {
      return yield* failure(
        "usage",
        `it holds ${folders.length} boards, and --board names one. Leave it out.`,
      );
    }
    const boards = yield* Effect.forEach(new Set(folders), boardIn);
    const increment = boards.some(({ header }) => header.increment);
    yield* inScratch(() => checkNeeds(increment));
    const merges = yield* Effect.forEach(boards, (part) =>
      chooseBoard(part.header.site, part.header.board.id, renaming).pipe(
        Effect.map((ref) => [mergeBoard(part, ref)]),
        // A board that was purged here must not keep the others out.
        Effect.catchIf(
          ({ reason }) => reason === "refused",
          ({ message }) => Effect.as(warn(message), []),
        ),
      ),
    );
    return yield* Effect.all(merges.flat());
  });

  const merge = Effect.fnUntraced(function* (renaming: Renaming) {
    const { header } = partIn("");
    if (header && "folders" in header)
      return yield* mergeSite(header, renaming);
    const part = yield* boardIn("");
    const { site, board, increment } = part.header;
    yield* inScratch(() => checkNeeds(increment));
    return yield* mergeBoard(
      part,
      yield* chooseBoard(site, board.id, renaming),
    );
  });

  return { take, merge };
});

/** Members as a stream that reads no further than the one at hand. */
export const memberStream = (members: AsyncIterable<Member>, place: string) =>
  Stream.fromAsyncIterable(members, (cause) => diskError(place, cause));
