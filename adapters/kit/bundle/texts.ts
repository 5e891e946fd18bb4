import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { BumpError, Losses } from "../../../core/index.ts";
import { makeLosses, openSpool } from "../../../core/writing.ts";
import {
  type Conversion,
  type ConvertedThread,
  convertThread,
  type Destination,
} from "../imageboard/converted.ts";
import type { NumberedThread } from "../imageboard/numbered.ts";
import type { PlacedBoard } from "../imageboard/placement.ts";

/** What a thread adds to each of an engine's files of records, by any name. */
export type TextWriters = Record<
  string,
  (thread: ConvertedThread, to: Destination) => string
>;

/** Keeps losses, by board, until `report`: so their order does not depend on the media's pace. */
const heldLosses = () => {
  const held = new Map<Losses, Losses>();
  return {
    of: (board: Losses): Losses => {
      const losses = held.get(board) ?? makeLosses();
      held.set(board, losses);
      return losses;
    },
    report: (): void => {
      for (const [board, losses] of held) {
        for (const { what, count, where } of losses.list())
          for (let at = 0; at < count; at++) board.add(what, where[at]);
      }
    },
  };
};

/** Converts each thread once, and keeps its records on disk until the media is written. */
export const openTexts = Effect.fnUntraced(function* (
  writers: TextWriters,
  root: string,
  how: Pick<Conversion, "embeds" | "appearanceOf">,
) {
  const texts = yield* Effect.forEach(
    Object.entries(writers),
    ([name, write]) =>
      Effect.map(openSpool, (spool) => ({
        name,
        write,
        spool,
        held: heldLosses(),
      })),
  );
  let posts = 0;
  return {
    posts: () => posts,
    add: Effect.fnUntraced(function* (
      { view, placements, losses }: PlacedBoard,
      thread: NumberedThread,
    ) {
      posts += 1 + thread.replies.length;
      let converted: ConvertedThread | undefined;
      for (const { write, spool, held } of texts) {
        const to = { uri: placements.own.uri, root, losses: held.of(losses) };
        converted ??= yield* convertThread(
          { ...how, view, placements },
          thread,
          to.losses,
        );
        yield* spool.add(write(converted, to));
      }
    }),
    /** Reading a text reports what it loses, so each is read once. */
    read: (name: string): Stream.Stream<string, BumpError> =>
      Stream.suspend(() => {
        const text = texts.find((one) => one.name === name);
        if (!text) return Stream.dieMessage(`No text is called ${name}.`);
        text.held.report();
        return text.spool.text;
      }),
  };
});
