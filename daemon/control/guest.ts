import type { Socket } from "node:net";
import * as RpcClient from "@effect/rpc/RpcClient";
import { RpcClientError } from "@effect/rpc/RpcClientError";
import * as Effect from "effect/Effect";
import type { ReadonlyMailbox } from "effect/Mailbox";
import type * as Scope from "effect/Scope";
import { type BumpError, failure } from "../../core/base/error.ts";
import { Reporter } from "../../core/base/reporter.ts";
import { Calls, protocolVersion, receiveLines, sendLine } from "./calls.ts";
import type { ArchiveHost } from "./services.ts";

/** How every call fails once the keeper has gone. It is told by identity. */
export const hungUp = failure("in-use", "The archive's keeper has gone.");

type Problem = BumpError | RpcClientError;

const answered = <A, R>(call: Effect.Effect<A, Problem, R>) =>
  Effect.mapError(call, (error) =>
    error._tag === "RpcClientError" ? hungUp : error,
  );

const granted = (
  call: Effect.Effect<ReadonlyMailbox<boolean, Problem>, never, Scope.Scope>,
) => answered(Effect.flatMap(call, (grants) => Effect.asVoid(grants.takeAll)));

/** JSON has no Infinity. */
const finite = (amount: number) => Math.min(amount, Number.MAX_SAFE_INTEGER);

const openClient = (socket: Socket, closed: Effect.Latch) => {
  const error = new RpcClientError({ reason: "Protocol", message: "closed" });
  return Effect.provideService(
    RpcClient.make(Calls, { disableTracing: true }),
    RpcClient.Protocol,
    {
      run: (receive) =>
        receiveLines(socket, receive).pipe(
          Effect.zipRight(receive({ _tag: "ClientProtocolError", error })),
          Effect.zipRight(closed.open),
          Effect.zipRight(Effect.never),
        ),
      send: (request) =>
        Effect.suspend(() =>
          socket.destroyed ? Effect.fail(error) : sendLine(socket, request),
        ),
      supportsAck: false,
      supportsTransferables: false,
    },
  );
};

/** The host of another process, and the moment at which that process goes. */
export const visitKeeper = Effect.fnUntraced(function* (
  archive: string,
  socket: Socket,
) {
  const closed = Effect.unsafeMakeLatch(false);
  const client = yield* openClient(socket, closed);
  const { notice } = yield* Reporter;
  const slow = `The process that holds ${archive} does not answer. Waiting for it; if it is suspended, resume or end it.`;
  const { protocol, knowsTerms } = yield* Effect.acquireUseRelease(
    Effect.sync(() => setTimeout(notice, 10_000, "warning", slow)),
    () => answered(client.hello()),
    (timer) => Effect.sync(() => clearTimeout(timer)),
  );
  if (protocol !== protocolVersion) {
    return yield* failure(
      "refused",
      `Another release of bump holds ${archive}. Restart it, so that both are the same.`,
    );
  }
  const asMailbox = { asMailbox: true } as const;
  const host: Omit<ArchiveHost, "holding"> = {
    read: (keys) => answered(client.read({ keys })),
    scan: (range) =>
      answered(client.scan({ ...range, limit: finite(range.limit) })),
    commit: (batch) => answered(client.commit({ batch })),
    compact: answered(client.compact()),
    hold: (name, permits, terms) =>
      granted(
        client.hold({ name, permits: finite(permits), terms }, asMailbox),
      ),
    reclaim: (name) => granted(client.reclaim({ name }, asMailbox)),
    isHeld: (name) => answered(client.isHeld({ name })),
    retime: (name, interval, pace) =>
      answered(client.retime({ name, interval, pace })),
  };
  const hold: ArchiveHost["hold"] = (name, permits, terms) => {
    if (!terms?.pace) return host.hold(name, permits);
    // Under this name it paces its own requests, which these are to join.
    const [kind, ...subject] = name.split(" ");
    const { interval } = terms.pace;
    const paced = answered(client.pace({ name: subject.join(" "), interval }));
    // It would wait for that very line.
    return kind === "pace"
      ? paced
      : Effect.zipRight(host.hold(name, permits), paced);
  };
  const withoutTerms = { ...host, hold, retime: () => Effect.void };
  return { host: knowsTerms ? host : withoutTerms, closed: closed.await };
});
