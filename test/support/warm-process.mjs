// Runs one script after another for warm.ts, each with its own arguments,
// folder, environment, standard streams and exit.
import { fstatSync, readdirSync, readFileSync } from "node:fs";
import { Readable, Writable } from "node:stream";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";

const { exit, execPath, stderr } = process;
const exited = Symbol("exited");
let [runs, running] = [0, false];

const replace = (name, value) =>
  Object.defineProperty(process, name, { value, configurable: true });

const forward = (stream, fd) => {
  const write = (bytes, _, done) => {
    if (running) process.send({ stream, bytes });
    done();
  };
  replace(stream, Object.assign(new Writable({ write }), { fd }));
};

// An exit ends the long timers. Libraries need their short ones to fire.
const timers = [];
for (const name of ["setTimeout", "setInterval"]) {
  globalThis[name] = new Proxy(globalThis[name], {
    apply: (set, _, args) => {
      const timer = set(...args);
      if (args[1] > 100) timers.push(timer);
      return timer;
    },
  });
}

const isFile = (fd) => {
  try {
    return fstatSync(Number(fd)).isFile();
  } catch {
    return false;
  }
};
const openFiles = () => readdirSync("/dev/fd").filter(isFile).length;
const activity = () => process.getActiveResourcesInfo().length;

/** Whether all that the script opened has closed, as an exit would see to. */
const settles = async (before) => {
  // SQLite keeps a file, and its locks, until the last statement is collected.
  if (openFiles() > before.files) gc();
  for (let turn = 0; turn < 20; turn++) {
    await (turn < 3 ? undefined : sleep(1));
    await setImmediate();
    if (activity() <= before.activity && openFiles() <= before.files)
      return true;
  }
  return false;
};

const crash = (error) => {
  if (error !== exited)
    stderr.write(`${error?.stack ?? error}\n`, () => exit(1));
};

/** A SIGTERM that was meant for a script which has just ended is dropped. */
const terminate = () => {
  if (running && process.listenerCount("SIGTERM") === 1)
    process.kill(process.pid, "SIGKILL");
};

const run = async ({ argv, cwd, env }) => {
  await setImmediate();
  const before = { activity: activity(), files: openFiles() };
  for (const name of Object.keys(process.env)) delete process.env[name];
  for (const [name, value] of Object.entries(env))
    if (value !== undefined) process.env[name] = value;
  process.chdir(cwd);
  process.argv = [execPath, ...argv];
  process.exitCode = undefined;
  replace("stdin", Readable.from([]));
  forward("stdout", 1);
  forward("stderr", 2);
  running = true;
  const status = await new Promise((resolve) => {
    process.exit = (code = process.exitCode) => {
      running = false;
      resolve(code ?? 0);
      throw exited;
    };
    // The query makes the entry run again; what it imports stays loaded.
    import(`${pathToFileURL(argv[0])}?${++runs}`).catch(crash);
  });
  for (const timer of timers.splice(0)) if (timer.hasRef()) clearTimeout(timer);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
    for (const listener of process.listeners(signal))
      if (listener !== terminate) process.off(signal, listener);
  // On Linux, maxRSS starts at the size of the process that forked this one.
  const peak =
    process.platform === "linux"
      ? Number(
          /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1],
        )
      : process.resourceUsage().maxRSS;
  process.send({ status, peak, reusable: await settles(before) });
};

process
  .on("message", run)
  .on("SIGTERM", terminate)
  .on("uncaughtException", crash)
  .on("disconnect", () => exit(0));
