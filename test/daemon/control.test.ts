import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { createConnection, createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test, vi } from "vitest";
import { visitKeeper } from "../../daemon/control/guest.ts";
import { openKeeper } from "../../daemon/control/index.ts";
import { connectTo, listenAt } from "../../daemon/control/socket.ts";
import { inArchive, post, seed, thread } from "../support/archive.ts";
import { newUser } from "../support/command.ts";
import { scratch } from "../support/scratch.ts";
import { sized } from "../support/size.ts";
import { until } from "../support/until.ts";

const run = Effect.runPromise;

const scoped = async (effect) => {
  const scope = Effect.runSync(Scope.make());
  const close = () => run(Scope.close(scope, Exit.void));
  onTestFinished(close);
  return { value: await run(Scope.extend(effect, scope)), close };
};

const open = async (archive: string) => {
  const { value, close } = await scoped(openKeeper(archive));
  return { ...value, close };
};

// Bundled, it starts in a tenth of the time.
const [{ text: script }] = buildSync({
  entryPoints: [fileURLToPath(new URL("keeper-process.ts", import.meta.url))],
  bundle: true,
  platform: "node",
  mainFields: ["module", "main"],
  external: ["level"],
  write: false,
}).outputFiles;

const otherProcess = async (...args: string[]) => {
  const child = spawn(process.execPath, ["-", ...args], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  child.stdin.end(script);
  const exited = once(child, "exit");
  const kill = () => {
    child.kill("SIGKILL");
    return exited;
  };
  onTestFinished(kill);
  await once(child.stdout, "data");
  return { kill, exited };
};

const addOne = [{ type: "add", key: "sum", amounts: { n: 1 } }];
const everything = { gt: " ", lt: "~", limit: 100 };

test("a guest reads and writes what the keeper does", async () => {
  const archive = scratch();
  const [host, guest] = [await open(archive), await open(archive)];
  // Long enough for characters to straddle the socket's reads.
  const value = "é😀\u2028\n".repeat(300_000);
  expect(await run(guest.commit([{ type: "put", key: "a", value }]))).toBe(
    true,
  );
  expect((await run(host.read(["a"])))[0] === value).toBe(true);
  expect((await run(guest.read(["a"])))[0] === value).toBe(true);
  const stale = [{ type: "expect", key: "a", value: null }, ...addOne];
  expect(await run(guest.commit(stale))).toBe(false);
  await run(guest.commit([{ type: "del", key: "a" }, ...addOne]));
  await run(guest.compact);
  await run(guest.retime("host", 1));
  await guest.close();
  expect(await run(host.scan(everything))).toEqual({
    entries: [["sum", '{"n":1}']],
    done: true,
  });
});

test("a guest's text goes before the files that wait, and finds a connection", async () => {
  const archive = scratch();
  const [host, guest] = [await open(archive), await open(archive)];
  const file = (keeper) => scoped(keeper.hold("h", 2, { yields: "long" }));
  const first = await file(guest);
  let began = false;
  const second = file(guest).then(() => {
    began = true;
  });
  await run(host.holding("h", 2, Effect.void, {}));
  await run(guest.holding("h", 2, Effect.void, {}));
  expect(began).toBe(false);
  await first.close();
  await second;

  const pace = { name: "slow", interval: 3_600_000 };
  const order = [];
  const take = (keeper, name, yields?) =>
    run(
      keeper.holding(
        "p",
        1,
        Effect.sync(() => order.push(name)),
        { pace, yields },
      ),
    );
  await take(host, "first");
  const waiting = [take(host, "file", "brief"), take(guest, "text")];
  await until("the text", async () => {
    await run(guest.retime("p", order.length > 1 ? 0 : 300));
    return order.length > 1;
  });
  await Promise.all(waiting);
  expect(order).toEqual(["first", "text", "file"]);
});

const linesOf = (socket) =>
  createInterface({ input: socket }).on("error", () => {});

test("a guest of release 0.1.0 is greeted and paced", async () => {
  const archive = scratch();
  await open(archive);
  const socket = createConnection(join(archive, "control.sock"));
  onTestFinished(() => void socket.destroy());
  const lines = linesOf(socket);
  const ask = async (id, tag, payload?) => {
    const request = { _tag: "Request", id, tag, payload, headers: [] };
    socket.write(`${JSON.stringify(request)}\n`);
    return JSON.parse((await once(lines, "line"))[0]).exit;
  };
  expect((await ask("1", "hello")).value.protocol).toBe(1);
  const began = performance.now();
  for (const id of ["2", "3"]) {
    const exit = await ask(id, "pace", { name: "h", interval: 50 });
    expect(exit._tag).toBe("Success");
  }
  expect(performance.now() - began).toBeGreaterThanOrEqual(50);
});

test("a keeper of release 0.1.0 is asked only what it knows", async () => {
  const path = join(scratch(), "old.sock");
  const asked = [];
  const server = createServer((socket) =>
    linesOf(socket).on("line", (line) => {
      const { id: requestId, tag, payload } = JSON.parse(line);
      if (tag === undefined) return;
      asked.push([tag, payload]);
      const value = tag === "hello" ? { protocol: 1 } : undefined;
      const answer =
        tag === "hold"
          ? { _tag: "Chunk", values: [true] }
          : { _tag: "Exit", exit: { _tag: "Success", value } };
      socket.write(`${JSON.stringify({ ...answer, requestId })}\n`);
    }),
  ).listen(path);
  const socket = createConnection(path);
  onTestFinished(() => {
    socket.destroy();
    server.close();
  });
  const { host } = (await scoped(visitKeeper(path, socket))).value;
  const pace = { name: "auto 20", interval: 500 };
  await run(host.retime("connection h", 1));
  await scoped(host.hold("connection h", 4, { pace, yields: "long" }));
  await scoped(host.hold("pace h staff", 1, { pace }));
  expect(asked.slice(1)).toEqual([
    ["hold", { name: "connection h", permits: 4 }],
    ["pace", { name: "h", interval: 500 }],
    ["pace", { name: "h staff", interval: 500 }],
  ]);
});

test("only its user can open the socket, and nothing is left of it", async () => {
  const archive = scratch();
  const host = await open(archive);
  const found = statSync(join(archive, "control.sock"));
  expect([found.isSocket(), found.mode & 0o777]).toEqual([true, 0o600]);
  await host.close();
  expect(readdirSync(archive)).toEqual(["db"]);
});

test("a path too long for a socket works", async () => {
  const archive = join(scratch(), "é".repeat(100), "x".repeat(200));
  mkdirSync(archive, { recursive: true });
  const [host, guest] = [await open(archive), await open(archive)];
  await run(guest.commit(addOne));
  expect(await run(host.read(["sum"]))).toEqual(['{"n":1}']);
  expect(statSync(join(archive, "control.sock")).isSocket()).toBe(true);
});

test("a stale socket, or junk in its place, is replaced", async () => {
  const archive = scratch();
  await (await otherProcess(archive, "x")).kill();
  expect(statSync(join(archive, "control.sock")).isSocket()).toBe(true);
  for (const junk of ["", "8080", "/nowhere"]) {
    const [host, guest] = [await open(archive), await open(archive)];
    expect(await run(guest.commit(addOne))).toBe(true);
    await guest.close();
    await host.close();
    writeFileSync(join(archive, "control.sock"), junk);
  }
});

test("where the file system has no sockets, a file says where it is", async () => {
  const archive = scratch();
  const server = createServer((socket) => socket.end("here"));
  onTestFinished(() => void server.close());
  vi.spyOn(server, "listen").mockImplementationOnce(() => {
    throw new Error("EPERM");
  });
  const remove = await listenAt(server, archive);
  expect(statSync(join(archive, "control.sock")).isFile()).toBe(true);
  expect(`${await once(await connectTo(archive), "data")}`).toBe("here");
  await remove();
  expect(readdirSync(archive)).toEqual([]);
});

test("a line that is no message costs only its own connection", async () => {
  const archive = scratch();
  await open(archive);
  const guest = await open(archive);
  const rude = createConnection(join(archive, "control.sock")).resume();
  rude.write("not json\n");
  await once(rude, "close");
  expect(await run(guest.commit(addOne))).toBe(true);
});

test("what a killed guest held is released", async () => {
  const archive = scratch();
  const host = await open(archive);
  const guest = await otherProcess(archive, "job");
  expect(await run(host.isHeld("job"))).toBe(true);
  const waiting = scoped(host.hold("job", 1));
  await guest.kill();
  await (await waiting).close();
  expect(await run(host.isHeld("job"))).toBe(false);
});

test("a guest that gives up waiting leaves the line", async () => {
  const archive = scratch();
  const [host, guest] = [await open(archive), await open(archive)];
  const held = await scoped(host.hold("job", 1));
  await run(
    Effect.scoped(Effect.race(guest.hold("job", 1), guest.isHeld("job"))),
  );
  await held.close();
  await (await scoped(guest.hold("job", 1))).close();
  await until("the release", async () => !(await run(host.isHeld("job"))));
});

test("a commit whose reply was lost counts once", async () => {
  const archive = scratch();
  const host = await otherProcess(archive, "x", "swallow");
  const guest = await open(archive);
  expect(await run(guest.commit(addOne))).toBe(true);
  expect(await host.exited).toEqual([null, "SIGKILL"]);
  expect(await run(guest.read(["sum"]))).toEqual(['{"n":1}']);
});

test("commits go on, each once, as one keeper after another leaves", async () => {
  const archive = scratch();
  const first = await otherProcess(archive, "x");
  const [second, third] = [await open(archive), await open(archive)];
  const sum = async () => JSON.parse((await run(second.read(["sum"])))[0])?.n;
  const adding = run(
    Effect.forEach(Array(1500), () => third.commit(addOne), { concurrency: 8 }),
  );
  await until("some commits", async () => (await sum()) > 50);
  await first.kill();
  await until("more commits", async () => (await sum()) > 400);
  await second.close();
  expect(await adding).not.toContain(false);
  expect(await run(third.read(["sum"]))).toEqual(['{"n":1500}']);
});

test("a hold stays with its holder when the keeper changes", async () => {
  const archive = scratch();
  const [host, holder, rival] = [
    await open(archive),
    await open(archive),
    await open(archive),
  ];
  const held = await scoped(holder.hold("job", 1));
  let admitted = false;
  const waiting = scoped(rival.hold("job", 1)).then(() => {
    admitted = true;
  });
  await host.close();
  await (await scoped(rival.hold("other job", 1))).close();
  expect(await run(rival.isHeld("job"))).toBe(true);
  expect(admitted).toBe(false);
  await held.close();
  await waiting;
});

test("commands that start together all succeed, with the same result", async () => {
  const user = newUser();
  await inArchive(
    user.archive,
    seed("example.org/b", [thread([post(1, "one"), post(2, "two")])]),
  );
  const alone = await user.records("example.org/b");
  expect(alone).toHaveLength(2);
  const together = Array.from({ length: sized(3, 6) }, () =>
    user.records("example.org/b"),
  );
  for (const records of await Promise.all(together))
    expect(records).toEqual(alone);
});
