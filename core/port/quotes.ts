import * as Effect from "effect/Effect";
import type { Archive } from "../adapter/exporter.ts";
import { postKey, posts } from "../archive/tables.ts";
import type { BumpError } from "../base/error.ts";
import type { Post } from "../model/post.ts";
import type { Leaf, PostLink } from "../model/rich-text.ts";
import { leafText, leaves, mapLeaves } from "../model/text.ts";
import { type Job, portsInto } from "./job.ts";
import { entries, entryKey, portedKey, portedThreads } from "./ledger.ts";
import { isHeld } from "./target.ts";

/** Stands for a number that the target has yet to give, at its likely length. */
export const futureId = "999999";

/** The ports that can have taken a board of the source, the likeliest first. */
const portsOf = (job: Job, board: string) => {
  const running = job.together.get(board);
  return running
    ? Effect.succeed([running.port])
    : Effect.map(
        portsInto({ ...job.port.source, board }, job.link.client.site),
        (all) =>
          all.sort(
            (a, b) =>
              Number(b.target.board === job.board) -
              Number(a.target.board === job.board),
          ),
      );
};

const renumber = Effect.fnUntraced(function* (
  job: Job,
  link: PostLink,
  quoting: Post,
  planning: boolean,
): Effect.fn.Return<PostLink | undefined, BumpError, Archive> {
  const quoted = yield* job.view.locate(link, quoting.time);
  if (quoted === undefined) return undefined;
  for (const port of yield* portsOf(job, quoted.thread.board)) {
    const [part] = (yield* entries.get(entryKey(port, quoted)))?.parts ?? [];
    if (part === undefined) continue;
    const { board } = port.target;
    const ported = yield* portedThreads.get(portedKey(port, quoted.thread));
    const copy = ported?.copies.find(({ id }) => id === part.thread);
    if (!copy || !(planning || (yield* isHeld(job, copy, board)))) continue;
    return {
      type: "postLink",
      id: part.id,
      ...(board !== job.board && { board }),
    };
  }
  const willPrecede =
    job.together.has(quoted.thread.board) &&
    quoted.time <= quoting.time &&
    (quoted.id !== quoting.id || quoted.thread.board !== job.port.source.board);
  return planning && willPrecede
    ? { type: "postLink", id: futureId }
    : undefined;
});

/** A quote that its site showed as dead lives again once its post was recovered. */
const isLive = Effect.fnUntraced(function* (
  job: Job,
  link: PostLink,
  quoting: Post,
) {
  if (!link.dead) return true;
  const quoted = yield* job.view.locate(link, quoting.time);
  const held = quoted && (yield* posts.get(postKey(quoted)));
  return held?.origin !== undefined && held.time <= quoting.time;
});

/**
 * The post with its links in the target's numbers. A link that has none is
 * made inert: as it stands, it would lead to a stranger's post.
 */
export const withTargetLinks = Effect.fnUntraced(function* (
  job: Job,
  post: Post,
  lose: (what: string) => void,
  planning: boolean,
) {
  const replaced = new Map<Leaf, Leaf>();
  for (const leaf of leaves(post.body)) {
    if (leaf.type === "postLink" && (yield* isLive(job, leaf, post))) {
      const link = yield* renumber(job, leaf, post, planning);
      if (!link) lose("a quote link to a post that is not on the target");
      replaced.set(leaf, link ?? { ...leaf, dead: true });
    } else if (leaf.type === "boardLink") {
      const [port] = yield* portsOf(job, leaf.board);
      if (!port) lose("a link to a board that is not on the target");
      replaced.set(
        leaf,
        port
          ? { type: "boardLink", board: port.target.board }
          : { type: "text", text: leafText(leaf) },
      );
    }
  }
  const body = mapLeaves(post.body, (leaf) => [replaced.get(leaf) ?? leaf]);
  return { ...post, body };
});
