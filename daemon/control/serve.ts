import type { Socket } from "node:net";
import type { FromClientEncoded } from "@effect/rpc/RpcMessage";
import * as RpcServer from "@effect/rpc/RpcServer";
import * as Effect from "effect/Effect";
import * as Logger from "effect/Logger";
import * as LogLevel from "effect/LogLevel";
import * as Mailbox from "effect/Mailbox";
import { awaitPace } from "../../core/archive/keeper.ts";
import { Calls, protocolVersion, receiveLines, sendLine } from "./calls.ts";
import type { ArchiveHost } from "./services.ts";

const grant = Effect.tap(Mailbox.make<boolean>(), (open) => open.offer(true));

const handlers = (host: ArchiveHost) =>
  Calls.toLayer({
    hello: () =>
      Effect.succeed({ protocol: protocolVersion, knowsTerms: true }),
    read: ({ keys }) => host.read(keys),
    scan: (range) => host.scan(range),
    commit: ({ batch }) => host.commit(batch),
    compact: () => host.compact,
    hold: ({ name, permits, terms }) =>
      Effect.zipRight(host.hold(name, permits, terms), grant),
    reclaim: ({ name }) => Effect.zipRight(host.reclaim(name), grant),
    isHeld: ({ name }) => host.isHeld(name),
    pace: ({ name, interval }) => awaitPace(host, name, interval),
    retime: ({ name, interval, pace }) => host.retime(name, interval, pace),
  });

/** Answers one process. When it hangs up or dies, what it held is released. */
export const serveGuest = Effect.fnUntraced(function* (
  host: ArchiveHost,
  socket: Socket,
) {
  yield* RpcServer.make(Calls, {
    disableTracing: true,
    disableFatalDefects: true,
  }).pipe(
    Effect.provide(handlers(host)),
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
