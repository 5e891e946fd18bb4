// Runs one script after another for warm.ts, each with its own arguments,
// folder, environment, standard streams and exit.
import { Readable, Writable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { pathToFileURL } from "node:url";

const { exit, execPath } = process;
const exited = Symbol("exited");
let runs = 0;

const replace = (name, value) =>
  Object.defineProperty(process, name, { value, configurable: true });

const capture = (name, fd) => {
  const chunks = [];
  const write = (chunk, _, done) => {
    chunks.push(Buffer.from(chunk));
    done();
  };
  replace(name, Object.assign(new Writable({ write }), { fd }));
  return () => Buffer.concat(chunks).toString();
};

// An exit ends the intervals, such as the one that keeps a command alive.
const intervals = [];
const { setInterval } = globalThis;
globalThis.setInterval = (...args) => {
  const interval = setInterval(...args);
  intervals.push(interval);
  return interval;
};

/** Whether all that the script opened has closed, as an exit would see to. */
const settles = async (before) => {
  for (let turn = 0; turn < 20; turn++) {
    await setImmediate();
    if (process.getActiveResourcesInfo().length <= before.length) return true;
  }
  return false;
};

process.on("message", async ({ argv, cwd, env }) => {
  await setImmediate();
  const before = process.getActiveResourcesInfo();
  for (const name of Object.keys(process.env)) delete process.env[name];
  for (const [name, value] of Object.entries(env))
    if (value !== undefined) process.env[name] = value;
  process.chdir(cwd);
  process.argv = [execPath, ...argv];
  process.exitCode = undefined;
  replace("stdin", Readable.from([]));
  const [stdout, stderr] = [capture("stdout", 1), capture("stderr", 2)];
  const status = await new Promise((resolve) => {
    process.exit = (code = process.exitCode) => {
      resolve(code ?? 0);
      throw exited;
    };
    // The query makes the entry run again; what it imports stays loaded.
    import(`${pathToFileURL(argv[0])}?${++runs}`).catch(crash);
  });
  const result = { status, stdout: stdout(), stderr: stderr() };
  for (const interval of intervals.splice(0))
    if (interval.hasRef()) clearInterval(interval);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
    process.removeAllListeners(signal);
  process.send({ ...result, reusable: await settles(before) });
});

const realStderr = process.stderr;
const crash = (error) => {
  if (error !== exited)
    realStderr.write(`${error?.stack ?? error}\n`, () => exit(1));
};
process.on("uncaughtException", crash).on("disconnect", () => exit(0));
