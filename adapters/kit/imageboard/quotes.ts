import * as Effect from "effect/Effect";
import {
  type BoardView,
  type Leaf,
  type Losses,
  leafText,
  leaves,
  mapLeaves,
  type PostLink,
  type RichText,
  tidy,
} from "../../../core/index.ts";
import { isPlainNumber } from "../../../core/writing.ts";
import { type NumberedPost, type NumberedThread, postsOf } from "./numbered.ts";
import type { Placements } from "./placement.ts";

/** A quoted post, as the target knows it. */
export interface Quote {
  readonly board: string;
  readonly thread: number;
  readonly number: number;
  readonly time: number;
}

/** A body in the target's numbers. `quotes` is by the text of each live link. */
export interface LinkedBody {
  readonly body: RichText;
  readonly quotes: ReadonlyMap<string, Quote>;
}

type Dated = { readonly id: string; readonly time: number };

/** Numbers rise with time. Where they do not, a wipe lies between the two. */
const wipeBetween = (a: Dated, b: Dated): boolean =>
  isPlainNumber(a.id) &&
  isPlainNumber(b.id) &&
  Math.abs(a.time - b.time) > 60_000 &&
  Number(a.id) < Number(b.id) !== a.time < b.time;

/**
 * Makes the function that rewrites the links of a thread's posts. A quote of a
 * post that the target will not have is dead, whoever has its number there.
 */
export const linkerFor = (
  view: BoardView,
  placements: Placements,
  thread: NumberedThread,
  losses: Losses,
) => {
  const { uri } = placements.own;
  const nearby = new Map<string, NumberedPost[]>();
  for (const post of postsOf(thread)) {
    nearby.set(post.id, [...(nearby.get(post.id) ?? []), post]);
  }

  const find = Effect.fnUntraced(function* (link: PostLink, from: Dated) {
    const board = link.board ?? view.board.id;
    const sameBoard = board === view.board.id;
    const held = sameBoard ? nearby.get(link.id) : undefined;
    const near = held?.findLast((post) => post.time <= from.time) ?? held?.[0];
    if (near) {
      const { number, time } = near;
      return { board: uri, thread: thread.number, number, time };
    }
    const placement = yield* placements.of(board);
    const ref = placement && (yield* view.locate(link, from.time));
    if (!placement || !ref) return undefined;
    const byTime = (view.board.kind ?? "imageboard") === "imageboard";
    if (sameBoard && byTime && wipeBetween(from, ref)) return undefined;
    const numbers = yield* placement.numbering.of(ref);
    if (numbers === undefined) return undefined;
    return {
      board: placement.uri,
      thread: numbers.thread + placement.offset,
      number: numbers.number + placement.offset,
      time: ref.time,
    };
  });

  return Effect.fnUntraced(function* (post: NumberedPost) {
    const quotes = new Map<string, Quote>();
    const changed = new Map<Leaf, Leaf>();
    const lose = (board: string | undefined) =>
      losses.add(
        (board ?? view.board.id) === view.board.id
          ? "links to posts that are not in the export (kept as text)"
          : "links to other boards (kept as text; see --link-board)",
        post.id,
      );
    for (const leaf of leaves(post.body)) {
      if (leaf.type === "boardLink") {
        const to = yield* placements.of(leaf.board);
        if (!to) lose(leaf.board);
        const text = leafText(leaf);
        changed.set(
          leaf,
          to ? { ...leaf, board: to.uri } : { type: "text", text },
        );
      } else if (leaf.type === "postLink" && !leaf.dead) {
        const quote = yield* find(leaf, post);
        if (quote === undefined) {
          lose(leaf.board);
          changed.set(leaf, { ...leaf, dead: true });
          continue;
        }
        const link: PostLink = {
          type: "postLink",
          id: String(quote.number),
          ...(leaf.board !== undefined && { board: quote.board }),
        };
        changed.set(leaf, link);
        quotes.set(leafText(link), quote);
      }
    }
    const body = mapLeaves(post.body, (leaf) => [changed.get(leaf) ?? leaf]);
    const linked: LinkedBody = { body: tidy(body), quotes };
    return linked;
  });
};
