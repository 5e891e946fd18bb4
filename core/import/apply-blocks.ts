import * as Effect from "effect/Effect";
import {
  blockingHash,
  hashBlock,
  isBlocked,
  screenThread,
} from "../archive/blocks.ts";
import { matchFiles } from "../mirror/merge-files.ts";
import type { File } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import { withoutRawReplies } from "../model/raw.ts";
import type { FullThread } from "../model/thread.ts";
import { identity } from "./unite-thread.ts";

/** A file that came in blocked, by a hash that is allowed here, was another's purge. */
const wasPurgedHere = (file: File) => {
  if (file.state !== "blocked") return Effect.succeed(false);
  const hash = blockingHash(file);
  return hash ? isBlocked([hashBlock(hash)]) : Effect.succeed(true);
};

/** A purge need not have blocked a file's hash, and another copy may have other bytes. */
const withoutPurgedFiles = Effect.fnUntraced(function* (
  post: Post,
  held: Post,
) {
  const purged = new Set(yield* Effect.filter(held.files, wasPurgedHere));
  const places = matchFiles(held.files, post.files);
  const twins = new Map(places.map((place, at) => [place, held.files[at]]));
  const files = post.files.map((file, at) => {
    const twin = twins.get(at);
    return twin && purged.has(twin) ? twin : file;
  });
  return { ...post, files };
});

/** An imported thread without anything that this archive has purged. */
export const screenCopy = Effect.fnUntraced(function* (
  copy: FullThread,
  held: FullThread | undefined,
) {
  const screened = yield* screenThread(copy, new Set());
  if (screened === undefined) return undefined;
  const kept = new Set(screened.posts.map(identity));
  const dropped = copy.posts.filter((post) => !kept.has(identity(post)));
  const withBlocks = new Map(
    held?.posts
      .filter((post) => post.files.some((file) => file.state === "blocked"))
      .map((post) => [identity(post), post]),
  );
  const posts = yield* Effect.forEach(screened.posts, (given) => {
    const post =
      given.id === copy.opId
        ? dropped.map(({ id }) => id).reduce(withoutRawReplies, given)
        : given;
    const twin = withBlocks.get(identity(post));
    return twin ? withoutPurgedFiles(post, twin) : Effect.succeed(post);
  });
  return { ...screened, posts };
});
