import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import type { BumpError } from "../base/error.ts";

export type Write =
  | { readonly type: "put"; readonly key: string; readonly value: string }
  | { readonly type: "del"; readonly key: string }
  /** The batch applies only if the key has this value; null means absent. */
  | {
      readonly type: "expect";
      readonly key: string;
      readonly value: string | null;
    }
  /** Adds to the numbers in a JSON object. */
  | {
      readonly type: "add";
      readonly key: string;
      readonly amounts: Readonly<Record<string, number>>;
    }
  /** Moves the entry that `key` stands for to the end of the change log. */
  | { readonly type: "touch"; readonly key: string; readonly value: string };

export interface Range {
  readonly gt: string;
  readonly lt: string;
  readonly limit: number;
  readonly reverse?: boolean;
}

export interface Page {
  readonly entries: ReadonlyArray<readonly [key: string, value: string]>;
  /** False if the limit, or the page's own size limit, cut the range short. */
  readonly done: boolean;
}

/** What a turn waits for, beside a permit. */
export interface Terms {
  /** Turns of one pace begin at least so many milliseconds apart. */
  readonly pace?: { readonly name: string; readonly interval: number };
  /**
   * It goes after all that do not yield, and leaves them one permit: always if
   * it is long and there are several, else while they are about.
   */
  readonly yields?: "brief" | "long";
  /** If all who yield have waited so many milliseconds, one goes first. */
  readonly patience?: number;
}

/**
 * All that the processes which share an archive must agree on: its records and
 * their turns at a host. The process that holds LevelDB is the keeper; the
 * others reach it over the control socket. No call depends on an earlier one,
 * so the keeper may change between any two.
 */
export class Keeper extends Context.Tag("bump/Keeper")<
  Keeper,
  {
    readonly read: (
      keys: ReadonlyArray<string>,
    ) => Effect.Effect<ReadonlyArray<string | null>, BumpError>;
    readonly scan: (range: Range) => Effect.Effect<Page, BumpError>;
    /** Durable and atomic. False, with nothing written, if an `expect` fails. */
    readonly commit: (
      batch: ReadonlyArray<Write>,
    ) => Effect.Effect<boolean, BumpError>;
    /** Rewrites the database files without what was deleted or replaced. */
    readonly compact: Effect.Effect<void, BumpError>;
    /** Waits until fewer than `permits` hold `name`; holds it for the scope. */
    readonly hold: (
      name: string,
      permits: number,
      terms?: Terms,
    ) => Effect.Effect<void, BumpError, Scope.Scope>;
    /** Like `hold`, for as long as `work` takes. It costs far less than a scope. */
    readonly holding: <A, E, R>(
      name: string,
      permits: number,
      work: Effect.Effect<A, E, R>,
      terms?: Terms,
    ) => Effect.Effect<A, E | BumpError, R>;
    /** Gives those who wait for `name` another interval: under one pace, or all. */
    readonly retime: (
      name: string,
      interval: number,
      pace?: string,
    ) => Effect.Effect<void, BumpError>;
  }
>() {}

/** Runs work while no other fiber or process holds `name`. */
export const alone =
  (name: string) =>
  <A, R>(work: Effect.Effect<A, BumpError, R>) =>
    Effect.flatMap(Keeper, (keeper) => keeper.hold(name, 1)).pipe(
      Effect.zipRight(work),
      Effect.scoped,
    );

/** Returns at least `interval` milliseconds after the last call with `name`. */
export const awaitPace = (
  keeper: Pick<Keeper["Type"], "holding">,
  name: string,
  interval: number,
) =>
  keeper.holding(`pace ${name}`, 1, Effect.void, { pace: { name, interval } });
