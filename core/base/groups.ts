import * as Effect from "effect/Effect";
import type { BumpError } from "./error.ts";

export type Outcome<B> = Effect.Effect<B, BumpError>;

/**
 * Lets many callers share one round of `work`, which gives an outcome for each
 * and never throws. Rounds follow each other, and what comes during one goes
 * into the next.
 */
export const inGroups = <A, B>(
  work: (group: ReadonlyArray<A>) => Promise<ReadonlyArray<Outcome<B>>>,
  isFull: (group: ReadonlyArray<A>) => boolean = () => false,
) => {
  let items: A[] = [];
  let callers: Array<(outcome: Outcome<B>) => void> = [];
  let timer: NodeJS.Timeout | undefined;
  let isDue = false;
  let rounds = Promise.resolve();

  const round = async (): Promise<void> => {
    // Those who are woken together come together.
    await new Promise(setImmediate);
    const [group, waiting] = [items, callers];
    clearTimeout(timer);
    [items, callers, timer, isDue] = [[], [], undefined, false];
    for (const [at, outcome] of (await work(group)).entries())
      waiting[at]?.(outcome);
  };
  const begin = (): void => {
    if (!isDue) rounds = rounds.then(round);
    isDue = true;
  };

  return {
    /** `patience` is how many milliseconds the item may wait for company. */
    join: (item: A, patience = 0): Outcome<B> =>
      Effect.async((settle) => {
        items.push(item);
        callers.push(settle);
        if (patience === 0 || isFull(items)) begin();
        else timer ??= setTimeout(begin, patience);
      }),
    idle: () => rounds,
  };
};
