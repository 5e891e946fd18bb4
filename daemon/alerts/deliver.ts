import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname } from "node:path";
import * as Effect from "effect/Effect";
import { codeOf, failure, messageOf } from "../../core/base/error.ts";
import { printable } from "../../core/base/printable.ts";
import { Configuration } from "../../core/config/configuration.ts";
import type { Secret } from "../../core/config/fields/values.ts";
import { reveal } from "../../core/config/secrets.ts";
import { Connections } from "../../core/net/connections.ts";
import { Incoming } from "../../core/net/incoming.ts";
import { serviceProxy } from "../../core/net/proxy-choice.ts";

export interface Alert {
  readonly event: "unreachable" | "wall" | "disk-low" | "recovered";
  /** `site/board`; null for the disk. */
  readonly board: string | null;
  readonly text: string;
  readonly time: string;
}

const timeout = 30_000;

// A webhook's address is its secret, so no message holds it.
const post = Effect.fnUntraced(function* (to: string | Secret, alert: Alert) {
  const address = yield* reveal("daemon.alerts.webhook", to);
  if (!/^https?:/i.test(address) || !URL.canParse(address))
    return yield* failure("config", "it is no http or https address");
  const url = new URL(address);
  const { origin, pathname, search, username, password } = url;
  const connections = yield* Connections;
  const status = yield* Effect.tryPromise({
    try: async (signal) => {
      const login = btoa(decodeURIComponent(`${username}:${password}`));
      const reply = new Incoming();
      signal.addEventListener("abort", () => reply.cancel());
      connections
        .by({ proxy: serviceProxy(url), trusted: true, timeout })
        .dispatch(
          {
            origin,
            path: pathname + search,
            method: "POST",
            headers: {
              "content-type": "application/json",
              ...(username && { authorization: `Basic ${login}` }),
            },
            body: JSON.stringify(alert),
          },
          reply,
        );
      const head = await reply.head();
      reply.cancel();
      return head.status;
    },
    catch: (cause) => failure("unreachable", codeOf(cause) ?? messageOf(cause)),
  });
  if (status >= 300) return yield* failure("refused", `HTTP ${status}`);
});

const execute = Effect.fnUntraced(function* (
  [program = "", ...args]: ReadonlyArray<string>,
  alert: Alert,
) {
  const { file } = yield* Configuration;
  const { NOTIFY_SOCKET: _, ...inherited } = process.env;
  const [code, signal] = yield* Effect.tryPromise({
    try: (abort) => {
      const child = spawn(program, args, {
        cwd: dirname(file),
        stdio: ["pipe", "ignore", "inherit"],
        env: {
          ...inherited,
          BUMP_EVENT: alert.event,
          BUMP_BOARD: printable(alert.board ?? ""),
          BUMP_TEXT: printable(alert.text),
        },
        signal: abort,
        killSignal: "SIGKILL",
      });
      child.stdin.on("error", () => {}).end(`${JSON.stringify(alert)}\n`);
      return once(child, "exit");
    },
    catch: (cause) => failure("config", messageOf(cause)),
  });
  if (code !== 0)
    return yield* failure("refused", `it ended with ${code ?? signal}`);
});

const inTime = Effect.timeoutFail({
  duration: timeout,
  onTimeout: () => failure("unreachable", "it timed out"),
});

/** The ways of telling that sites.json sets up. */
export const channelsOf = ({ data }: Configuration["Type"]) => {
  const { webhook, command } = data.daemon?.alerts ?? {};
  const channel = (name: string, send: (alert: Alert) => Sending) => ({
    name,
    send: (alert: Alert) => inTime(send(alert)),
  });
  return [
    ...(webhook ? [channel("webhook", (alert) => post(webhook, alert))] : []),
    ...(command?.length
      ? [channel("command", (alert) => execute(command, alert))]
      : []),
  ];
};

type Sending = ReturnType<typeof post>;
export type Channel = ReturnType<typeof channelsOf>[number];
