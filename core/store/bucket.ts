import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  ListObjectVersionsCommand,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { Upload } from "@aws-sdk/lib-storage";
import * as Chunk from "effect/Chunk";
import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import { diskError } from "../base/disk.ts";
import { failure } from "../base/error.ts";
import { warn } from "../base/reporter.ts";
import type { StoreSection } from "../config/fields/scale.ts";
import { prefixOf } from "./address.ts";
import { openClient, statusOf } from "./client.ts";

/** A larger file goes up in parts, of which S3 takes so many. */
const partSize = 8 << 20;
const maxParts = 10_000;

const unlessAbsent = (cause: unknown): undefined => {
  if (statusOf(cause) !== 404 || (cause as Error).name === "NoSuchBucket")
    throw cause;
};

/** The objects below the store's prefix. What is not there is undefined. */
export const openBucket = Effect.fnUntraced(function* (section: StoreSection) {
  const { client, place, file, ask, backOff, explain } =
    yield* openClient(section);
  const [Bucket, prefix] = [section.bucket, prefixOf(section)];
  const at = (key: string) => ({ Bucket, Key: prefix + key });

  const get = async (key: string, start: number, end?: number) => {
    const whole = start === 0 && end === undefined;
    const { Body, ContentRange } = await client.send(
      new GetObjectCommand({
        ...at(key),
        Range: whole ? undefined : `bytes=${start}-${end ?? ""}`,
      }),
    );
    const body = (Body as Readable).on("error", () => {});
    // A store may answer a range with the whole object, as Backblaze does.
    const from = Number(/^bytes (\d+)-/.exec(ContentRange ?? "")?.[1] ?? 0);
    if (from <= start) return { body, from };
    body.destroy();
    throw failure(
      "storage",
      `The store ${place} sends another range than it is asked for. Check any proxy in front of it.`,
    );
  };

  /** A body that is cut off, or left unread until it times out, goes on by a range. */
  const download = async (key: string, start = 0, end?: number) => {
    let { body, from } = await get(key, start, end);
    const stop = (end ?? Number.POSITIVE_INFINITY) + 1;
    async function* chunks() {
      for (let offset = start, failures = 0; ; failures++) {
        try {
          for await (const chunk of body) {
            const wanted = chunk.subarray(offset - from, stop - from);
            from += chunk.length;
            if (wanted.length > 0) {
              yield wanted;
              offset += wanted.length;
              failures = 0;
            }
            if (from > stop) return;
          }
          return;
        } catch (cut) {
          if (source.destroyed) return;
          try {
            await backOff(cut, failures);
            ({ body, from } = await get(key, offset, end));
          } catch (cause) {
            throw explain(cause);
          }
          if (source.destroyed) return void body.destroy();
        }
      }
    }
    const iterator = chunks();
    const source: Readable = new Readable({
      read: () =>
        iterator.next().then(
          ({ value = null }) => source.push(value),
          (error) => source.destroy(error),
        ),
      destroy: (error, done) => {
        body.destroy();
        done(error);
      },
    });
    return source;
  };

  const upload = async (
    key: string,
    { path, size }: { path: string; size: number },
    signal: AbortSignal,
  ) => {
    const Body = createReadStream(path);
    const running = new Upload({
      client,
      params: { ...at(key), Body },
      partSize: Math.max(partSize, Math.ceil(size / maxParts)),
      queueSize: 2,
    });
    signal.addEventListener("abort", () => running.abort());
    try {
      await running.done();
    } catch (cause) {
      throw Body.errored === cause ? diskError(path, cause) : cause;
    } finally {
      Body.destroy();
    }
  };

  const page = (folder: string, ContinuationToken: string | undefined) =>
    ask((abortSignal) =>
      client.send(
        new ListObjectsV2Command({
          Bucket,
          Prefix: prefix + folder,
          ContinuationToken,
        }),
        { abortSignal },
      ),
    );

  const erase = (key: string, VersionId?: string) =>
    ask((abortSignal) =>
      client
        .send(new DeleteObjectCommand({ ...at(key), VersionId }), {
          abortSignal,
        })
        .catch(unlessAbsent),
    );

  /** The ids of an object's versions and delete markers, or the first page of them. */
  const versionsOf = (key: string) =>
    ask(async (abortSignal) => {
      const { Versions = [], DeleteMarkers = [] } = await client.send(
        new ListObjectVersionsCommand({ Bucket, Prefix: prefix + key }),
        { abortSignal },
      );
      return [...Versions, ...DeleteMarkers].flatMap(({ Key, VersionId }) =>
        Key === prefix + key ? (VersionId ?? "null") : [],
      );
    });

  const eraseVersions = Effect.fnUntraced(function* (key: string) {
    for (const erased = new Set<string>(); ; ) {
      const versions = yield* versionsOf(key);
      if (versions.length === 0) return true;
      if (versions.some((id) => erased.has(id)))
        return yield* failure(
          "storage",
          "It lists a version that was deleted.",
        );
      for (const id of versions) {
        yield* erase(key, id);
        erased.add(id);
      }
    }
  });

  return {
    place,
    file,
    head: (key: string) =>
      ask((abortSignal) =>
        client
          .send(new HeadObjectCommand(at(key)), { abortSignal })
          .catch(unlessAbsent),
      ),
    read: (key: string, start?: number, end?: number) =>
      ask(async (signal) => {
        const source = await download(key, start, end).catch((cause) =>
          // A range past the end is empty, as it is on a disk.
          statusOf(cause) === 416 ? Readable.from([]) : unlessAbsent(cause),
        );
        if (signal.aborted) source?.destroy();
        return source;
      }),
    upload: (key: string, source: { path: string; size: number }) =>
      ask((signal) => upload(key, source, signal)),
    write: (key: string, Body: string) =>
      ask((abortSignal) =>
        client.send(new PutObjectCommand({ ...at(key), Body }), {
          abortSignal,
        }),
      ),
    /** False if earlier versions remain: a versioned bucket only hides what is deleted. */
    remove: Effect.fnUntraced(function* (key: string) {
      if (!(yield* erase(key))?.DeleteMarker) return true;
      return yield* Effect.catchAll(eraseVersions(key), ({ message }) =>
        warn(
          `Earlier versions of ${prefix}${key} remain in the bucket. Allow the key s3:ListBucketVersions and s3:DeleteObjectVersion, and lift any object lock. ${message}`,
        ).pipe(Effect.as(false)),
      );
    }),
    /** The keys in a folder, in order. */
    keys: (folder: string) =>
      Stream.paginateChunkEffect(undefined as string | undefined, (token) =>
        Effect.map(page(folder, token), (found) => [
          Chunk.fromIterable(
            (found.Contents ?? []).map(({ Key = "" }) =>
              Key.slice(prefix.length),
            ),
          ),
          Option.fromNullable(
            found.IsTruncated ? found.NextContinuationToken : undefined,
          ),
        ]),
      ),
  };
});

export type Bucket = Effect.Effect.Success<ReturnType<typeof openBucket>>;
