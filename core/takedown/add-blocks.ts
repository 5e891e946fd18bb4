import * as Arr from "effect/Array";
import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { type Block, blocks } from "../archive/blocks.ts";
import type { Write } from "../archive/keeper.ts";
import { commit, type Key } from "../archive/table.ts";

export interface NamedBlock extends Pick<Block, "timing"> {
  readonly key: Key;
  readonly by: string;
}

const blockWrites = Effect.fnUntraced(function* (
  wanted: ReadonlyArray<NamedBlock>,
) {
  const now = yield* Clock.currentTimeMillis;
  const held = yield* blocks.getMany(wanted.map(({ key }) => key));
  const written = new Map<string, Block>();
  return wanted.flatMap(({ key, by, timing }, at) => {
    const { since = now, by: names = [] } =
      written.get(blocks.keyOf(key)) ?? held[at] ?? {};
    if (names.includes(by)) return [];
    const block = { timing, ...held[at], since, by: [...names, by] };
    written.set(blocks.keyOf(key), block);
    return blocks.put(key, block);
  });
});

/** Sets blocks, in one batch with `also`; a long blocklist follows in more. */
export const addBlocks = Effect.fnUntraced(function* (
  wanted: ReadonlyArray<NamedBlock>,
  also: ReadonlyArray<Write> = [],
) {
  const [first = [], ...rest] = Arr.chunksOf(wanted, 5000);
  yield* commit([...also, ...(yield* blockWrites(first))]);
  for (const some of rest) yield* commit(yield* blockWrites(some));
});
