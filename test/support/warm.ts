import { type ChildProcess, fork } from "node:child_process";

const idle = new Set<ChildProcess>();

const newProcess = () => {
  const child = fork(new URL("warm-process.mjs", import.meta.url), {
    env: {},
    execArgv: [],
    stdio: ["ignore", "ignore", "pipe", "ipc"],
    serialization: "advanced",
  });
  child.on("exit", () => idle.delete(child));
  child.stderr.setEncoding("utf8").unref();
  child.unref();
  return child;
};

/**
 * Runs a script in a process that has run it before, if one is free. Loading
 * and compiling are nine tenths of a small command's time.
 */
export const runWarm = (job: { argv: string[]; cwd: string; env: object }) => {
  const [child = newProcess()] = idle;
  idle.delete(child);
  child.channel.ref();
  let running = true;
  const finished = new Promise<{
    status: number | null;
    stdout: string;
    stderr: string;
  }>((resolve) => {
    let crash = "";
    const note = (text: string) => {
      crash += text;
    };
    const end = (result) => {
      running = false;
      child.off("close", died).off("message", answered);
      child.stderr.off("data", note);
      resolve({ ...result, stderr: result.stderr + crash });
    };
    const died = (status) => end({ status, stdout: "", stderr: "" });
    const answered = ({ reusable, ...result }) => {
      child.channel?.unref();
      if (reusable) idle.add(child);
      else child.kill("SIGKILL");
      if (reusable) end(result);
      else child.off("close", died).once("exit", () => end(result));
    };
    child.on("close", died).on("message", answered);
    child.stderr.on("data", note);
    child.send(job);
  });
  const stop = async () => {
    if (running) child.kill("SIGKILL");
    await finished;
  };
  return { finished, stop };
};
