import { existsSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as FiberSet from "effect/FiberSet";
import type * as Scope from "effect/Scope";
import { makeTurns } from "../../core/archive/turns.ts";
import { onDisk } from "../../core/base/disk.ts";
import type { BumpError } from "../../core/base/error.ts";
import { warn } from "../../core/base/reporter.ts";
import { openRecords } from "./records.ts";
import type { ArchiveHost } from "./services.ts";
import { listenAt, socketPath } from "./socket.ts";

/** How long the guests of the last keeper have to reclaim their holds. */
const handover = 1500;

/** New requests wait until `open` is called, if they `wait`. */
const makeHolds = (wait: boolean) => {
  const turns = makeTurns();
  let latch = wait ? Effect.unsafeMakeLatch(false) : undefined;
  const whenOpen = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
    latch ? latch.whenOpen(effect) : effect;
  const holds = {
    hold: (...turn) => whenOpen(turns.hold(...turn)),
    holding: (name, permits, work, terms) =>
      whenOpen(turns.holding(name, permits, work, terms)),
    retime: turns.retime,
    isHeld: (name) => whenOpen(Effect.sync(() => turns.isHeld(name))),
    reclaim: (name) => turns.hold(name, Number.POSITIVE_INFINITY),
  } satisfies Partial<ArchiveHost>;
  const open = () => {
    latch?.unsafeOpen();
    latch = undefined;
  };
  return { holds, open };
};

/** Takes LevelDB and serves the socket for the scope, or fails with `in-use`. */
export const hostArchive = Effect.fnUntraced(function* (
  archive: string,
): Effect.fn.Return<ArchiveHost, BumpError, Scope.Scope> {
  const { recheck, ...records } = yield* openRecords(archive);
  // The file outlives a keeper that had guests, and so warns the next one.
  const marker = join(archive, "control.busy");
  let expectsGuests = existsSync(marker);
  const { holds, open } = makeHolds(expectsGuests);
  const host = { ...records, ...holds };
  const guests = new Set<Socket>();
  let closing = false;
  const mark = () => {
    try {
      if (expectsGuests || guests.size > 0) writeFileSync(marker, "");
      else rmSync(marker, { force: true });
    } catch {
      // On a full disk the guests are served all the same.
    }
  };
  if (expectsGuests) {
    const timer = setTimeout(() => {
      expectsGuests = false;
      mark();
      open();
    }, handover);
    yield* Effect.addFinalizer(() => Effect.sync(() => clearTimeout(timer)));
  }

  const fork = yield* FiberSet.makeRuntime<never>();
  const server = createServer((socket) => {
    // A guest must not be served from a table that has only just been spoilt.
    recheck();
    guests.add(socket);
    mark();
    socket.on("error", () => {});
    socket.on("close", () => {
      guests.delete(socket);
      if (!closing) mark();
    });
    // Most commands never have a guest, and should not pay for the RPC code.
    Effect.promise(() => import("./serve.ts")).pipe(
      Effect.flatMap(({ serveGuest }) => serveGuest(host, socket)),
      Effect.ensuring(Effect.sync(() => socket.destroy())),
      Effect.interruptible,
      fork,
    );
  });
  yield* Effect.acquireRelease(
    onDisk(socketPath(archive), () => listenAt(server, archive)),
    (remove) => Effect.ignore(Effect.tryPromise(remove)),
  ).pipe(
    Effect.catchAll(({ message }) =>
      warn(`Other commands must wait until this one ends. ${message}`),
    ),
  );
  server.on("error", () => {});
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => {
      closing = true;
      server.close();
      for (const socket of guests) socket.destroy();
    }),
  );
  return host;
});
