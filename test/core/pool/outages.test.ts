import { describe, expect, test } from "vitest";
import { vichan } from "../../sites/engines.ts";
import { described, pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { backendKeys, lacksPool } from "../../support/backends.ts";
import { newUser } from "../../support/command.ts";
import { isMedia } from "../../support/mirror.ts";
import { sized } from "../../support/size.ts";
import { until } from "../../support/until.ts";
import {
  busiest,
  countConnections,
  logs,
  startWorker,
  withBackends,
} from "./pooled.ts";

const [total, rate, concurrency] = sized([400, 20, 8], [5000, 60, 8]);
const patience = sized(300_000, 1_500_000);

describe.skipIf(lacksPool())("three workers", () => {
  const servers = withBackends();

  test(
    `lose none of ${total} files to a killed worker, an emptied Redis and a paused store`,
    async () => {
      const { s3, redis } = servers;
      const [site, user] = [await serveSite(vichan), newUser(backendKeys)];
      const files = Array.from({ length: total }, (_, at) =>
        at % 50 === 0
          ? pictureFile(at)
          : { name: `${at}.bin`, bytes: Buffer.from(`File ${at}`) },
      );
      let thread: number | undefined;
      for (let at = 0; at < total; at += 4) {
        const { no } = site.post("b", {
          thread: at % 200 === 0 ? undefined : thread,
          files: files.slice(at, at + 4),
        });
        if (at % 200 === 0) thread = no;
      }
      const store = s3.section({ timeout: "3s", retries: 100 });
      user.configure({
        store,
        pool: redis.section({ timeout: "10s" }),
        sites: { s: { url: site.url, engine: "vichan", rate, concurrency } },
      });
      const workers = await Promise.all(
        ["a", "b", "c"].map((name) => startWorker(user, "--name", name)),
      );
      const seen = countConnections(site);
      const mirror = user.background("mirror", "s/b");
      const reach = (count: number) =>
        until(
          `${count} requests`,
          () => site.requests.length >= count || mirror.child.exitCode !== null,
          patience,
        );

      await reach(sized(40, 1000));
      workers[0].child.kill("SIGKILL");
      await reach(sized(80, 2000));
      await redis.kill();
      await logs(workers[1], "does not answer");
      await redis.start();
      await logs(workers[1], "has joined", 2);
      const rejoined = site.requests.length;
      await reach(total * 0.7);
      s3.pause();
      await until("a store time-out", () =>
        [mirror, ...workers].some(({ output }) =>
          /store .* timed out/.test(output.stderr),
        ),
      );
      s3.resume();
      const { status, stderr } = await mirror.finished;

      expect(status, stderr).toBe(0);
      const expected = files.map((file) => described(file).sha256).sort();
      const held = (await user.records("s/b")).flatMap((one) => one.files);
      expect(held.map(({ sha256 }) => sha256).sort()).toEqual(expected);
      expect(s3.hashes(store)).toEqual(expected);
      expect(await user.ok("verify", "--bytes")).toContain("No damage found.");
      // A request that has its turn may be slow to leave: one for each connection.
      for (const seconds of [0.1, 1, 10]) {
        expect(busiest(site.requests, seconds * 1000)).toBeLessThanOrEqual(
          rate * seconds + concurrency,
        );
      }
      expect(seen.most).toBeLessThanOrEqual(concurrency);
      const repeats =
        site.requests.filter(({ path }) => isMedia(path)).length - total;
      expect(repeats).toBeLessThan(250);
      const { pool } = JSON.parse(await user.ok("status", "--json"));
      expect(pool.workers.map(({ name }) => name)).toEqual(["b", "c"]);
      const byWorkers = pool.workers[0].files + pool.workers[1].files;
      expect(byWorkers).toBeGreaterThan(total - rejoined);
    },
    patience,
  );
});
