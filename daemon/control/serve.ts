import type { Socket } from "node:net";
import type { FromClientEncoded } from "@effect/rpc/RpcMessage";
import * as RpcServer from "@effect/rpc/RpcServer";
import * as Effect from "effect/Effect";
import * as Logger from "effect/Logger";
import * as LogLevel from "effect/LogLevel";
import * as Mailbox from "effect/Mailbox";
import { Calls, protocolVersion, receiveLines, sendLine } from "./calls.ts";
import type { Desk } from "./desk.ts";

const grant = Effect.tap(Mailbox.make<boolean>(), (open) => open.offer(true));

const handlers = (desk: Desk) =>
  Calls.toLayer({
    hello: () => Effect.succeed({ protocol: protocolVersion }),
    read: ({ keys }) => desk.read(keys),
    scan: (range) => desk.scan(range),
    commit: ({ batch }) => desk.commit(batch),
    compact: () => desk.compact,
    hold: ({ name, permits }) =>
      Effect.zipRight(desk.hold(name, permits), grant),
    reclaim: ({ name }) => Effect.zipRight(desk.reclaim(name), grant),
    isHeld: ({ name }) => desk.isHeld(name),
    pace: ({ name, interval }) => desk.pace(name, interval),
  });

/** Answers one process. When it hangs up or dies, what it held is released. */
export const serveGuest = Effect.fnUntraced(function* (
  desk: Desk,
  socket: Socket,
) {
  yield* RpcServer.make(Calls, {
    disableTracing: true,
    disableFatalDefects: true,
  }).pipe(
    Effect.provide(handlers(desk)),
    Effect.provideService(RpcServer.Protocol, {
      run: (receive) =>
        Effect.zipRight(
          receiveLines(socket, (message: FromClientEncoded) =>
            receive(0, message),
          ),
          Effect.interrupt,
        ),
      send: (_, response) => sendLine(socket, response),
      end: () => Effect.void,
      disconnects: yield* Mailbox.make<number>(),
      clientIds: Effect.succeed(new Set([0])),
      initialMessage: Effect.succeedNone,
      supportsAck: false,
      supportsTransferables: false,
      supportsSpanPropagation: false,
    }),
    // The package would report the end of every connection on standard output.
    Logger.withMinimumLogLevel(LogLevel.None),
  );
});
