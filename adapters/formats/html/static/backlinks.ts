import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BoardView } from "../../../../core/adapter/exporter.ts";
import { inScratch, openSpill } from "../../../../core/export/spill.ts";
import { identity } from "../../../../core/model/post.ts";
import { postLinks } from "../../../../core/model/text.ts";
import {
  type Backlink,
  type FullThread,
  mostBacklinks,
  postRef,
  type ThreadRef,
} from "../../../../core/model/thread.ts";
import { farQuotes } from "../resolve.ts";

/** A time that was read from a page may lack its seconds. */
const minute = 60_000;

const keyOf = (thread: ThreadRef): string =>
  JSON.stringify([thread.board, identity(thread)]);

/** Where a thread's quotes lead, among the boards that `isExported`. */
export const exportedQuotes = (
  view: BoardView,
  thread: FullThread,
  isExported: (board: string) => boolean,
) => {
  const locate: BoardView["locate"] = (link, at) =>
    isExported(link.board ?? thread.board)
      ? view.locate(link, at)
      : Effect.succeed(undefined);
  return farQuotes({ locate }, thread.posts, thread);
};

/** Reads all the boards once, and gives the quotes of other threads that lead into each. */
export const gatherBacklinks = Effect.fnUntraced(function* (
  views: ReadonlyArray<BoardView>,
) {
  const spill = yield* openSpill();
  const boards = new Set(views.map(({ board }) => board.id));
  const into = (thread: ThreadRef): Backlink[] =>
    JSON.parse(spill.get(keyOf(thread)) ?? "[]");
  const keep = async (backlinks: ReadonlyArray<Backlink>) => {
    for (const { from, to } of backlinks) {
      const held = into(to.thread);
      const same = held.filter((one) => identity(one.to) === identity(to));
      if (
        held.length < mostBacklinks.ofThread &&
        same.length < mostBacklinks.ofPost &&
        JSON.stringify(same.at(-1)?.from) !== JSON.stringify(from)
      )
        await spill.set(
          keyOf(to.thread),
          JSON.stringify([...held, { from, to }]),
        );
    }
  };
  for (const view of views) {
    yield* Stream.runForEach(
      view.threads,
      Effect.fnUntraced(function* (thread) {
        const far = yield* exportedQuotes(view, thread, (id) => boards.has(id));
        if (far.size === 0) return;
        const backlinks = thread.posts.flatMap((post) =>
          postLinks(post.body).flatMap((quote) => {
            const to = far.get(quote);
            // A quote from before a post was written cannot have meant it.
            return to && post.time >= to.time - minute
              ? { from: postRef(thread, post), to }
              : [];
          }),
        );
        yield* inScratch(() => keep(backlinks));
      }),
    );
  }
  return into;
});
