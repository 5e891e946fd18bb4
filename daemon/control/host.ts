import { existsSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as FiberSet from "effect/FiberSet";
import type * as Scope from "effect/Scope";
import { makeTurns } from "../../core/archive/turns.ts";
import { onDisk } from "../../core/disk.ts";
import type { BumpError } from "../../core/error.ts";
import { warn } from "../../core/reporter.ts";
import type { Desk } from "./desk.ts";
import { openRecords } from "./records.ts";
import { listenAt, socketPath } from "./socket.ts";

/** How long the guests of the last keeper have to reclaim their holds. */
const handover = 1500;

const makeHolds = (settled: Effect.Latch) => {
  const turns = makeTurns();
  const holders = new Map<string, number>();
  const count = (name: string, change: number) =>
    Effect.sync(() => {
      const sum = (holders.get(name) ?? 0) + change;
      if (sum === 0) holders.delete(name);
      else holders.set(name, sum);
    });
  const hold = (name: string, permits: number) =>
    Effect.zipRight(
      turns.hold(name, permits),
      Effect.acquireRelease(count(name, 1), () => count(name, -1)),
    );
  return {
    hold: (name, permits) => settled.whenOpen(hold(name, permits)),
    pace: (name, interval) => settled.whenOpen(turns.pace(name, interval)),
    isHeld: (name) => settled.whenOpen(Effect.sync(() => holders.has(name))),
    reclaim: (name) => hold(name, Number.POSITIVE_INFINITY),
  } satisfies Partial<Desk>;
};

/** Takes LevelDB and serves the socket for the scope, or fails with `in-use`. */
export const hostArchive = Effect.fnUntraced(function* (
  archive: string,
): Effect.fn.Return<Desk, BumpError, Scope.Scope> {
  const records = yield* openRecords(archive);
  // The file outlives a keeper that had guests, and so warns the next one.
  const marker = join(archive, "control.busy");
  let expectsGuests = existsSync(marker);
  const settled = Effect.unsafeMakeLatch(!expectsGuests);
  const desk = { ...records, ...makeHolds(settled) };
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
      settled.unsafeOpen();
    }, handover);
    yield* Effect.addFinalizer(() => Effect.sync(() => clearTimeout(timer)));
  }

  const fork = yield* FiberSet.makeRuntime<never>();
  const server = createServer((socket) => {
    guests.add(socket);
    mark();
    socket.on("error", () => {});
    socket.on("close", () => {
      guests.delete(socket);
      if (!closing) mark();
    });
    // Most commands never have a guest, and should not pay for the RPC code.
    Effect.promise(() => import("./serve.ts")).pipe(
      Effect.flatMap(({ serveGuest }) => serveGuest(desk, socket)),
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
  return desk;
});
