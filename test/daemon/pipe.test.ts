import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { newUser } from "../support/command.ts";
import { scratch } from "../support/scratch.ts";
import { startDaemon, statusOf } from "./running.ts";

test("on Windows, simulated, commands reach the daemon by a pipe that is no use to others", async () => {
  const PIPES = scratch();
  const preload = fileURLToPath(new URL("as-windows.cjs", import.meta.url));
  const user = newUser({ PIPES, NODE_OPTIONS: `--require "${preload}"` });
  const daemon = await startDaemon(user);
  expect((await statusOf(user)).daemon.pid).toBe(daemon.child.pid);

  const pipe = join(PIPES, readdirSync(PIPES)[0]);
  const hello = { _tag: "Request", id: "1", tag: "hello", headers: [] };
  const stranger = connect(pipe);
  stranger.write(`${JSON.stringify(hello)}\n`);
  expect(await text(stranger).catch(() => "")).toBe("");

  // Somebody else takes the name of a killed daemon's pipe.
  await daemon.stop("SIGKILL");
  rmSync(pipe);
  let heard = "";
  const other = createServer((socket) =>
    socket
      .on("error", () => {})
      .on("data", (bytes) => {
        heard += bytes;
        socket.write(bytes);
      }),
  );
  await once(other.listen(pipe), "listening");
  onTestFinished(() => void other.close());
  expect((await statusOf(user)).daemon.running).toBe(false);
  expect(heard).toMatch(/^\w{32}$/);
});
