import { afterAll, beforeAll } from "vitest";
import { backendKeys, startRedis, startS3 } from "../../support/backends.ts";
import { until } from "../../support/until.ts";

/** An S3 server and a Redis, for the tests of a `describe`. */
export const withBackends = (wanted = true) => {
  const servers = { s3: undefined, redis: undefined };
  beforeAll(async () => {
    if (!wanted) return;
    Object.assign(process.env, backendKeys);
    [servers.s3, servers.redis] = await Promise.all([startS3(), startRedis()]);
  });
  afterAll(() => Promise.all([servers.s3?.close(), servers.redis?.close()]));
  return servers;
};

/** Waits until a process that was started has logged something. */
export const logs = ({ child, output }, text: string, times = 1) =>
  until(`"${text}" in the log`, () => {
    const log = output.stdout + output.stderr;
    if (log.split(text).length > times) return true;
    if (child.exitCode !== null) throw new Error(`It has ended:\n${log}`);
  });

export const startWorker = async (user, ...args: string[]) => {
  const worker = user.background("worker", ...args);
  await logs(worker, "has joined");
  return worker;
};

/** The most requests that fall within any span of that many milliseconds. */
export const busiest = (requests, span: number) => {
  let [first, most] = [0, 0];
  for (const [last, { at }] of requests.entries()) {
    while (at - requests[first].at >= span) first++;
    most = Math.max(most, last - first + 1);
  }
  return most;
};

/** Counts a site's open requests. `also` may hold one up, or answer it. */
export const countConnections = (site, also?) => {
  const seen = { open: 0, most: 0 };
  site.intercept = (request, response) => {
    seen.most = Math.max(seen.most, ++seen.open);
    const end = response.end.bind(response);
    let open = true;
    const close = () => {
      if (open) seen.open--;
      open = false;
    };
    response.end = (...args) => {
      close();
      return end(...args);
    };
    response.on("close", close);
    return also?.(request, response);
  };
  return seen;
};
