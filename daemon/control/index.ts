import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { Keeper } from "../../core/archive/keeper.ts";
import { arrive } from "./arrive.ts";
import { Holds } from "./desk.ts";

/** The archive's keeper for the scope: this process, or the one that came first. */
export const openKeeper = Effect.fnUntraced(function* (archive: string) {
  const arrival = yield* arrive(archive);
  if ("desk" in arrival) return arrival.desk;
  const { followKeeper } = yield* Effect.promise(() => import("./failover.ts"));
  return yield* followKeeper(archive, arrival);
});

export const keeperLayer = (archive: string) =>
  Layer.scopedContext(
    Effect.map(openKeeper(archive), (desk) =>
      Context.make(Keeper, desk).pipe(Context.add(Holds, desk)),
    ),
  );
