import type { Socket } from "node:net";
import { setTimeout } from "node:timers/promises";
import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import type * as Scope from "effect/Scope";
import { type BumpError, codeOf, failure } from "../../core/base/error.ts";
import { hostArchive } from "./host.ts";
import type { ArchiveHost } from "./services.ts";
import { connectTo } from "./socket.ts";

export type Connection =
  { readonly host: ArchiveHost } | { readonly socket: Socket };

/** A keeper has no socket while it opens or closes a large database. */
const patience = 60_000;

/** Connects to the archive's keeper, or becomes it. */
export const connectOrHost = Effect.fnUntraced(function* (
  archive: string,
): Effect.fn.Return<Connection, BumpError, Scope.Scope> {
  const began = performance.now();
  for (let pause = 10; ; pause = Math.min(pause * 2, 250)) {
    const connected = yield* Effect.acquireRelease(
      Effect.tryPromise({ try: () => connectTo(archive), catch: codeOf }),
      (socket) => Effect.sync(() => socket.destroy()),
    ).pipe(Effect.either);
    if (Either.isRight(connected)) return { socket: connected.right };
    const hosted = yield* Effect.either(hostArchive(archive));
    if (Either.isRight(hosted)) return { host: hosted.right };
    if (hosted.left.reason !== "in-use") return yield* hosted.left;
    if (connected.left === "EACCES") {
      return yield* failure(
        "in-use",
        `Another user's bump holds ${archive}. Run the command as that user, with "sudo -u".`,
      );
    }
    if (performance.now() - began > patience) return yield* hosted.left;
    yield* Effect.promise(() => setTimeout(pause));
  }
});
