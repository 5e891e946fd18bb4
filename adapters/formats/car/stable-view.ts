import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BoardView } from "../../../core/adapter/exporter.ts";
import { withHeldBytes } from "../../../core/export/held-bytes.ts";
import { absent } from "../../../core/export/pack-layout.ts";
import { undated } from "../../../core/import/unite-thread.ts";
import { isStored } from "../../../core/model/file.ts";
import { isSage, type Post } from "../../../core/model/post.ts";
import type { Leaf } from "../../../core/model/rich-text.ts";
import { mapLeaves, postLinks } from "../../../core/model/text.ts";
import { type FullThread, mapFiles } from "../../../core/model/thread.ts";

/**
 * An engine marks a quote as dead once its target goes, so the mark tells when
 * a post was read. It stays only where the quote would otherwise lead astray.
 */
const settleQuotes = Effect.fnUntraced(function* (view: BoardView, post: Post) {
  const dead = postLinks(post.body).filter((link) => link.dead);
  if (dead.length === 0) return post;
  const needed = new Set<Leaf>(
    yield* Effect.filter(dead, (link) =>
      (link.board ?? view.board.id) === view.board.id
        ? Effect.map(view.locate(link, post.time), Boolean)
        : Effect.succeed(false),
    ),
  );
  const body = mapLeaves(post.body, (leaf) =>
    leaf.type === "postLink" && !needed.has(leaf)
      ? [{ ...leaf, dead: undefined }]
      : [leaf],
  );
  return { ...post, body };
});

const withoutHistory = Effect.fnUntraced(function* (
  view: BoardView,
  thread: FullThread,
) {
  const posts = yield* Effect.forEach(thread.posts, (post) =>
    settleQuotes(view, { ...post, state: "present" }),
  );
  // The site's own bump time may be that of a post which has since been deleted.
  const bumped = posts.reduce(
    (last, post) => (isSage(post) ? last : Math.max(last, post.time)),
    thread.time,
  );
  return mapFiles(
    undated({ ...thread, state: "live", note: null, bumped, posts }),
    (file) => (isStored(file) ? file : absent(file)),
  );
});

/**
 * The board without what tells one archivist's copy from another's: when each
 * thing was seen, what has expired since, and by which address it was reached.
 * History is made of such facts, so a view that includes it keeps them.
 */
export const stableView = (view: BoardView): BoardView => ({
  ...view,
  site: { ...view.site, url: null },
  threads: Stream.mapEffect(view.threads, (thread) =>
    Effect.flatMap(withHeldBytes(thread), (held) =>
      view.includeDeleted ? Effect.succeed(held) : withoutHistory(view, held),
    ),
  ),
});
