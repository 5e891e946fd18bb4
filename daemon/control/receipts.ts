import { randomUUID } from "node:crypto";
import * as Effect from "effect/Effect";
import type { Write } from "../../core/archive/keeper.ts";
import type { Records } from "../../core/archive/level-keeper.ts";
import { table } from "../../core/archive/table.ts";

/** By time and a random name: a guest's commit that has been applied. */
const receipts = table<true>("receipt");

const week = 7 * 86_400_000;
const stamp = (time: number) => String(time).padStart(15, "0");

/**
 * A commit whose reply was lost may or may not have been applied. Each carries
 * a receipt, so that it can be sent again and apply once; the next commit
 * clears the receipt away.
 */
export const makeReceipts = () => {
  const spent: Write[] = [];
  return {
    /** One commit, which may be tried on one host after another. */
    once: (batch: ReadonlyArray<Write>) => {
      const key = [stamp(Date.now()), randomUUID()];
      const clearing = spent.splice(0);
      const receipted = [
        receipts.expect(key, undefined),
        receipts.put(key, true),
        ...clearing,
        ...batch,
      ];
      let tries = 0;
      return Effect.fnUntraced(function* (host: Records) {
        tries += 1;
        const applied =
          (yield* host.commit(receipted)) ||
          (tries > 1 && (yield* host.read([receipts.keyOf(key)]))[0] !== null);
        spent.push(...(applied ? [receipts.del(key)] : clearing));
        return applied;
      });
    },
    /** Clears the last receipts, and old ones that killed guests left. */
    clear: Effect.fnUntraced(function* (host: Records) {
      if (spent.length === 0) return;
      const { entries } = yield* host.scan({
        gt: receipts.keyOf([""]),
        lt: receipts.keyOf([stamp(Date.now() - week)]),
        limit: 500,
      });
      const old = entries.map(([key]): Write => ({ type: "del", key }));
      yield* host.commit([...spent, ...old]);
    }),
  };
};
