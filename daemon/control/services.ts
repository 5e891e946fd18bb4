import * as Context from "effect/Context";
import type * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import type { Keeper } from "../../core/archive/keeper.ts";
import type { BumpError } from "../../core/base/error.ts";

/** Tells whether a name is held, by whichever process. */
export class Holds extends Context.Tag("bump/Holds")<
  Holds,
  { readonly isHeld: (name: string) => Effect.Effect<boolean, BumpError> }
>() {}

/** What the process that holds the archive does for all that use it. */
export type ArchiveHost = Keeper["Type"] &
  Holds["Type"] & {
    /** Holds again what an earlier keeper granted, ahead of new requests. */
    readonly reclaim: (
      name: string,
    ) => Effect.Effect<void, BumpError, Scope.Scope>;
  };
