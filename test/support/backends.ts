import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { lacks, lacksProgram, program } from "./needs.ts";

const s3rver = join(process.env.BUMP_TEST_S3 ?? "", "node_modules/s3rver");

export const lacksS3 = () =>
  lacks(
    "s3rver (BUMP_TEST_S3)",
    process.env.BUMP_TEST_S3 && existsSync(s3rver),
  );

export const lacksPool = () => lacksS3() || lacksProgram("redis-server");

export const freePort = async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
};

/** A server process with a folder of its own, which can be frozen or restarted. */
const startServer = async (command, ready: string) => {
  const folder = mkdtempSync(join(tmpdir(), "bump-test-"));
  const port = await freePort();
  let child;
  let ended;
  const start = () => {
    const [file, ...args] = command(port, folder);
    child = spawn(file, args, { cwd: folder, env: {} });
    ended = once(child, "close");
    return new Promise((resolve, reject) => {
      let log = "";
      for (const stream of [child.stdout, child.stderr]) {
        stream.on("data", (text) => {
          log = (log + text).slice(-4000);
          if (log.includes(ready)) resolve(undefined);
        });
      }
      ended.then(() => reject(new Error(`${file} has ended:\n${log}`)));
    });
  };
  const kill = async () => {
    child.kill("SIGKILL");
    await ended;
  };
  await start();
  return {
    port,
    folder,
    start,
    kill,
    pid: () => child.pid,
    pause: () => child.kill("SIGSTOP"),
    resume: () => child.kill("SIGCONT"),
    close: async () => {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
};

/** The variables that the sections below read their secrets from. */
export const backendKeys = {
  TEST_S3_SECRET: "S3RVER",
  TEST_REDIS_PASSWORD: "open-sesame",
};

/** s3rver, with the bucket `bump`. The caller closes it. */
export const startS3 = async () => {
  const server = await startServer(
    (port, directory) => [
      process.execPath,
      // Its tokens for a listing's next page use DES.
      "--openssl-legacy-provider",
      "--eval",
      `new (require(${JSON.stringify(s3rver)}))(${JSON.stringify({
        port,
        directory,
        address: "127.0.0.1",
        silent: true,
        configureBuckets: [{ name: "bump" }],
      })}).run().then(() => console.log("listening"))`,
    ],
    "listening",
  );
  const endpoint = `http://127.0.0.1:${server.port}`;
  let prefixes = 0;
  const suffix = "._S3rver_object";
  return {
    ...server,
    endpoint,
    /** A `store` section with a prefix that no other has. */
    section: (more = {}) => ({
      endpoint,
      bucket: "bump",
      prefix: `archives/a${++prefixes}`,
      accessKey: "S3RVER",
      secretKey: { env: "TEST_S3_SECRET" },
      ...more,
    }),
    /** Where the server keeps an object, or a blob. */
    pathOf: ({ prefix }, key: string) =>
      join(
        server.folder,
        "bump",
        prefix,
        key.replace(/^(\w\w)(\w\w)\w{60}$/, "blobs/$1/$2/$&") + suffix,
      ),
    hashes: ({ prefix }) => {
      const blobs = join(server.folder, "bump", prefix, "blobs");
      return (existsSync(blobs) ? readdirSync(blobs, { recursive: true }) : [])
        .filter((name) => name.endsWith(suffix))
        .map((name) => name.slice(6, 70))
        .sort();
    },
  };
};

/** A Redis that saves nothing, and asks for a password. The caller closes it. */
export const startRedis = async () => {
  const server = await startServer(
    (port) => [
      program("redis-server"),
      ...["--bind", "127.0.0.1", "--port", String(port), "--save", ""],
      ...["--requirepass", backendKeys.TEST_REDIS_PASSWORD],
    ],
    "Ready to accept",
  );
  return {
    ...server,
    /** A `pool` section. */
    section: (more = {}) => ({
      redis: `redis://127.0.0.1:${server.port}`,
      password: { env: "TEST_REDIS_PASSWORD" },
      ...more,
    }),
  };
};
