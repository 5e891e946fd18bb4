import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "@vitest/runner";
import { scratch } from "./scratch.ts";
import { runWarm } from "./warm.ts";

export const bundle = fileURLToPath(
  new URL("../../dist/bump.js", import.meta.url),
);

export const jsonLines = (text: string) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

const environment = (home: string, env) => ({
  PATH: process.env.PATH,
  HOME: home,
  BUMP_ARCHIVE: join(home, "archive"),
  ...env,
});

/** Starts the built command with `home` as its home and working folder. */
export const startBump = (home: string, args: string[], env = {}) => {
  const child = spawn(process.execPath, [bundle, ...args], {
    cwd: home,
    env: environment(home, env),
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  child.stdin.on("error", () => {});
  const finished = new Promise<{
    status: number | null;
    stdout: string;
    stderr: string;
  }>((resolve) =>
    child.on("close", (status) => resolve({ status, ...output })),
  );
  return { child, output, finished };
};

/** Like `startBump`, with no input, in a process that is used again. */
export const runBump = (
  home: string,
  args: string[],
  env = {},
  flags?: string[],
) =>
  runWarm(
    { argv: [bundle, ...args], cwd: home, env: environment(home, env) },
    flags,
  );

/**
 * A user with an empty home, for the running test. `start` makes a new process,
 * which costs ten times as much as `background`: it is for input and SIGKILL.
 */
export const newUser = (env = {}) => {
  const home = scratch();
  const start = (...args: string[]) => {
    const started = startBump(home, args, env);
    onTestFinished(async () => {
      started.child.kill("SIGKILL");
      await started.finished;
    });
    return started;
  };
  const background = (...args: string[]) => {
    // Node reads its own variables only as it starts.
    if (Object.keys(env).some((name) => /^(NODE|UV|LD)_/.test(name))) {
      const started = start(...args);
      started.child.stdin.end();
      return started;
    }
    const started = runBump(home, args, env);
    onTestFinished(started.stop);
    return started;
  };
  const bump = (...args: string[]) => background(...args).finished;
  /** Runs a command that must succeed, and gives its standard output. */
  const ok = async (...args: string[]) => {
    const { status, stdout, stderr } = await bump(...args);
    if (status !== 0)
      throw new Error(
        `bump ${args.join(" ")} ended with ${status}:\n${stdout}${stderr}`,
      );
    return stdout;
  };
  return {
    home,
    archive: join(home, "archive"),
    start,
    background,
    bump,
    ok,
    configure: (sites) =>
      writeFileSync(join(home, "sites.json"), JSON.stringify(sites, null, 2)),
    /** The board's JSON Lines records. */
    records: async (board: string) =>
      jsonLines(await ok("export", board, "--to", "jsonl")),
  };
};
