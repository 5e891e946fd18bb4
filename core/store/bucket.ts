import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { Upload } from "@aws-sdk/lib-storage";
import * as Chunk from "effect/Chunk";
import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import { diskError } from "../base/disk.ts";
import { failure } from "../base/error.ts";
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
    if (whole || ContentRange?.startsWith(`bytes ${start}-`)) return body;
    body.destroy();
    throw failure(
      "storage",
      `The store ${place} sends a whole object when asked for a range. Check any proxy in front of it.`,
    );
  };

  /** A body that is cut off, or left unread until it times out, goes on by a range. */
  const download = async (key: string, start = 0, end?: number) => {
    let body = await get(key, start, end);
    async function* chunks() {
      for (let offset = start, failures = 0; ; failures++) {
        try {
          for await (const chunk of body) {
            // Some servers take a range that ends at 0 for an open one.
            yield chunk.subarray(0, end === undefined ? end : end + 1 - offset);
            offset += chunk.length;
            failures = 0;
            if (end !== undefined && offset > end + 1) return;
          }
          return;
        } catch (cut) {
          if (source.destroyed) return;
          try {
            await backOff(cut, failures);
            body = await get(key, offset, end);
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
    remove: (key: string) =>
      ask((abortSignal) =>
        client
          .send(new DeleteObjectCommand(at(key)), { abortSignal })
          .catch(unlessAbsent),
      ),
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
