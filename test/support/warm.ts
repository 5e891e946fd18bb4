import { type ChildProcess, fork } from "node:child_process";
import { StringDecoder } from "node:string_decoder";
import { v8Flags } from "./v8-flags.ts";

/** The free processes, by their flags. */
const pools: Record<string, ChildProcess[]> = {};

const newProcess = (flags: string[]) => {
  const child = fork(new URL("warm-process.mjs", import.meta.url), {
    env: {},
    execArgv: ["--expose-gc", ...flags],
    stdio: ["ignore", "ignore", "pipe", "ipc"],
    serialization: "advanced",
  });
  child.stderr.unref();
  child.unref();
  return child;
};

const freeProcess = (idle: ChildProcess[], flags: string[]) => {
  const child = idle.pop() ?? newProcess(flags);
  return child.connected ? child : freeProcess(idle, flags);
};

/**
 * Runs a script in a process that has run it before, if one is free. Loading
 * and compiling are nine tenths of a small command's time.
 */
export const runWarm = (
  job: { argv: string[]; cwd: string; env: object },
  flags = v8Flags,
) => {
  pools[flags.join()] ??= [];
  const idle = pools[flags.join()];
  const host = freeProcess(idle, flags);
  let [running, doomed] = [true, false];
  const child = {
    pid: host.pid,
    exitCode: null,
    /** The most kilobytes that the process has ever held, once the script has ended. */
    peak: undefined,
    kill: (name = "SIGTERM") => {
      doomed ||= name !== "SIGTERM";
      return running && host.kill(name);
    },
  };
  const output = { stdout: "", stderr: "" };
  const decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };
  const note = (bytes: Buffer, stream = "stderr") => {
    output[stream] += decoders[stream].write(bytes);
  };
  const finished = new Promise<{ status: number | null } & typeof output>(
    (resolve) => {
      const end = (status) => {
        running = false;
        child.exitCode ??= status;
        host.off("close", end).off("message", heard).channel?.unref();
        host.stderr.off("data", note);
        resolve({ status: child.exitCode, ...output });
      };
      const heard = ({ stream, bytes, status, peak, reusable }) => {
        if (stream) return note(bytes, stream);
        child.exitCode = status;
        child.peak = peak;
        if (!reusable || doomed) return host.kill("SIGKILL");
        idle.push(host);
        end(status);
      };
      host.on("close", end).on("message", heard).channel.ref();
      host.stderr.on("data", note);
      host.send(job);
    },
  );
  /** Ends it gently if it can, so that the process is kept. */
  const stop = async () => {
    child.kill();
    const timer = setTimeout(child.kill, 10_000, "SIGKILL");
    await finished;
    clearTimeout(timer);
  };
  return { child, output, finished, stop };
};
