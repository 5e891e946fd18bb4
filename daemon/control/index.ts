import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { Keeper } from "../../core/archive/keeper.ts";
import { connectOrHost } from "./connect.ts";
import { Holds } from "./services.ts";

/** The archive's keeper for the scope: this process, or the one that came first. */
export const openKeeper = Effect.fnUntraced(function* (archive: string) {
  const connection = yield* connectOrHost(archive);
  if ("host" in connection) return connection.host;
  const { followKeeper } = yield* Effect.promise(() => import("./failover.ts"));
  return yield* followKeeper(archive, connection);
});

export const keeperLayer = (archive: string) =>
  Layer.scopedContext(
    Effect.map(openKeeper(archive), (host) =>
      Context.make(Keeper, host).pipe(Context.add(Holds, host)),
    ),
  );
