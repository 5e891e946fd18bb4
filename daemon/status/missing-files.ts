import * as Effect from "effect/Effect";
import { jobKey, queue } from "../../core/archive/tables.ts";
import type { BoardRef } from "../../core/model/board.ts";
import { type File, isInDoubt } from "../../core/model/file.ts";
import type { Post } from "../../core/model/post.ts";
import { postRef, type ThreadRef } from "../../core/model/thread.ts";
import { mirrorCommand } from "./mirror-command.ts";

interface MissingFiles {
  readonly state: File["state"];
  readonly reason: string;
  amount: number;
  /** The first few. */
  readonly posts: string[];
  readonly remedy: string | null;
  /** Null if the site no longer has them, or they were purged. */
  readonly command: string | null;
}

const postsListed = 5;

const remedies: Partial<Record<File["state"], string>> = {
  missing:
    'if the site keeps its files elsewhere, set its "mediaUrl" in sites.json',
  skipped: "lift the setting that leaves them out",
};

/** A message's first sentence, without what names one file and would part like from like. */
const generally = (message: string): string =>
  message
    .replace(/https?:\/\/\S+?(?=[:,]? )/, "the file")
    .replace(/ of post [^\s.]+| \(?[0-9a-f]{32,}\)?|\. [A-Z].*/g, "");

/** Gathers a board's files that are not held, by reason, as its posts go by. */
export const openMissingFiles = (ref: BoardRef) => {
  const groups = new Map<string, MissingFiles>();

  const commandFor = ({ state, removed, urls }: File, isServed: boolean) => {
    if (state === "pending") return mirrorCommand(ref);
    if (!isServed || removed || urls.length === 0 || state === "blocked")
      return null;
    return mirrorCommand(ref, ...(state === "skipped" ? [] : ["--force"]));
  };

  const take = Effect.fnUntraced(function* (
    thread: ThreadRef,
    post: Post,
    isServed: boolean,
  ) {
    for (const [position, file] of post.files.entries()) {
      const { state } = file;
      if (state === "stored" && !isInDoubt(file)) continue;
      const at = jobKey({ post: postRef(thread, post), position });
      const job = state === "pending" ? yield* queue.get(at) : undefined;
      const why = job?.lastError ?? file.reason ?? "it is still to be fetched";
      const command = commandFor(file, isServed);
      const remedy = (command && remedies[state]) ?? null;
      const kind = { state, reason: generally(why), remedy, command };
      const key = JSON.stringify(kind);
      const group: MissingFiles = groups.get(key) ?? {
        ...kind,
        amount: 0,
        posts: [],
      };
      groups.set(key, group);
      group.amount += 1;
      if (group.posts.length < postsListed && !group.posts.includes(post.id))
        group.posts.push(post.id);
    }
  });

  return { take, list: () => [...groups.values()] };
};
