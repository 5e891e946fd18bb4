import { vichan } from "../sites/engines.ts";
import { serveSite } from "../sites/site.ts";
import { until } from "../support/until.ts";

/** A stand-in with one thread, number 1, on each board. */
export const siteWith = async (...boards: string[]) => {
  const site = await serveSite(vichan);
  for (const board of boards) site.post(board, { text: "first" });
  return site;
};

/** A site's entry in sites.json, with its boards checked often. */
export const watching = (site, more = {}) => ({
  url: site.url,
  engine: "vichan",
  boards: [...site.boards.keys()],
  watch: true,
  every: "300ms",
  rate: 0,
  retries: 0,
  ...more,
});

export const statusOf = async (user) =>
  JSON.parse(await user.ok("status", "--json"));

export const boardOf = async (user, name: string) =>
  (await statusOf(user)).boards.find(
    ({ site, board }) => `${site}/${board}` === name,
  );

export const startDaemon = async (user, ...args: string[]) => {
  const { child, output, finished } = user.background("daemon", ...args);
  const log = () => output.stdout + output.stderr;
  let ended = false;
  finished.then(() => {
    ended = true;
  });
  /** Waits until the log has said it so many times. */
  const logs = (text: string, times = 1) =>
    until(`"${text}" in the log`, () => {
      if (log().split(text).length > times) return true;
      if (ended) throw new Error(`The daemon has ended:\n${log()}`);
    });
  await logs("Keeping");
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return finished;
  };
  return { child, log, logs, stop };
};

export const requestsFor = (site, pattern: RegExp) =>
  site.requests.filter(({ path }) => pattern.test(path));

/** Waits until a board has been checked so many more times. */
export const morePasses = (site, board: string, more: number) => {
  const passes = () =>
    requestsFor(site, new RegExp(`^/${board}/(catalog|threads).json`)).length;
  const before = passes();
  return until("more passes", () => passes() >= before + more);
};
