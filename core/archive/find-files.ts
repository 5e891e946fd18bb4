import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { File } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import type { ThreadRef } from "../model/thread.ts";
import type { Key, Reading } from "./table.ts";
import { posts, threads } from "./tables.ts";

export interface Found {
  readonly thread: ThreadRef;
  readonly post: Post;
  readonly files: ReadonlyArray<File>;
}

/**
 * The posts with a file that passes a test, which is made for a page of files
 * at a time. It reads every post under `prefix`: only SHA-256 has a table to
 * look in.
 */
export const postsWithFiles = (
  makeTest: (files: ReadonlyArray<File>) => Reading<(file: File) => boolean>,
  prefix: Key = [],
) =>
  posts.entries(prefix).pipe(
    Stream.chunks,
    Stream.mapEffect(
      Effect.fnUntraced(function* (page) {
        const entries = [...page];
        const test = yield* makeTest(entries.flatMap(([, post]) => post.files));
        const found: Found[] = [];
        for (const [key, post] of entries) {
          const files = post.files.filter(test);
          // A post's key is its thread's, then its own number and time.
          const thread =
            files.length > 0 && (yield* threads.get(key.slice(0, -2)));
          if (thread) found.push({ thread, post, files });
        }
        return found;
      }),
    ),
    Stream.flattenIterables,
  );
