import type * as Effect from "effect/Effect";
import type { Feed } from "../adapter/feed.ts";
import type { Keeper } from "../archive/keeper.ts";
import { type BumpError, failure } from "../error.ts";
import type { Pass } from "./pass.ts";

/** Brings a board's text up to date with one search of its feed. */
export const followFeed = (
  _pass: Pass,
  _feed: Feed,
  _search: string | undefined,
): Effect.Effect<void, BumpError, Keeper> => failure("usage", "NOT BUILT YET");
