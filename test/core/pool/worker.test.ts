import { Redis } from "ioredis";
import { describe, expect, onTestFinished, test } from "vitest";
import { startDaemon } from "../../daemon/running.ts";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { backendKeys, freePort, lacksPool } from "../../support/backends.ts";
import { newUser } from "../../support/command.ts";
import { isMedia } from "../../support/mirror.ts";
import { until } from "../../support/until.ts";
import { isBlob, proxyTo } from "../store/proxy.ts";
import { logs, startWorker, withBackends } from "./pooled.ts";

describe.skipIf(lacksPool())("a worker", () => {
  const servers = withBackends();

  /** An archive's owner, and a worker's machine with a sites.json of its own. */
  const twoMachines = async (entry = {}) => {
    const site = await serveSite(vichan);
    for (const seed of [1, 2, 3])
      site.post("b", { files: [pictureFile(seed)] });
    const data = {
      store: servers.s3.section(),
      pool: servers.redis.section({ timeout: "40s" }),
      sites: { s: { url: site.url, engine: "vichan", rate: 0, ...entry } },
    };
    const [owner, remote] = ["the-owners", "the-workers"].map((KEY) =>
      newUser({ ...backendKeys, KEY }),
    );
    for (const user of [owner, remote]) user.configure(data);
    const mirror = async () => {
      const run = await owner.bump("mirror", "s/b", "--json");
      expect(run.status, run.stderr).toBe(0);
      expect(servers.s3.hashes(data.store)).toHaveLength(3);
      return run.stderr;
    };
    const media = () => site.requests.filter(({ path }) => isMedia(path));
    return { site, data, owner, remote, mirror, media };
  };
  const cookies = { pass: { env: "KEY" } };

  test("uses its own secrets, and none passes through Redis", async () => {
    const { data, remote, mirror, media } = await twoMachines({
      cookies,
      headers: { "x-pass": "written-out" },
    });
    await startWorker(remote);
    const redis = new Redis(data.pool.redis, {
      password: backendKeys.TEST_REDIS_PASSWORD,
    });
    const monitor = await redis.monitor();
    onTestFinished(() => {
      for (const one of [redis, monitor]) one.disconnect();
    });
    let traffic = "";
    monitor.on("monitor", (_, args) => {
      traffic += args.join(" ");
    });
    await mirror();
    expect(media().map(({ headers }) => headers.cookie)).toEqual(
      Array(3).fill("pass=the-workers"),
    );
    expect(traffic).toContain(media()[0].path);
    expect(traffic).not.toMatch(/the-owners|the-workers|written-out|S3RVER/);
  });

  test.each([
    ["lacks the site's cookies", { cookies }, true, 'its "cookies"'],
    ["was not told of a private host", {}, false, '"allowHosts"'],
  ])("that %s hands the job back", async (_, entry, known, words) => {
    const { site, data, remote, mirror, media } = await twoMachines(entry);
    remote.configure({ ...data, sites: known ? { s: { url: site.url } } : {} });
    await startWorker(remote, "--name", "far");
    expect(await mirror()).toMatch(
      new RegExp(`The worker far cannot download from s, .*${words}`),
    );
    expect(media()).toHaveLength(3);
  });

  test("is not believed if the store lacks its file", async () => {
    const { data, remote, mirror } = await twoMachines();
    const proxy = await proxyTo(servers.s3);
    proxy.intercept = (request, response) =>
      isBlob(request) && !!request.resume().on("end", () => response.end());
    remote.configure({
      ...data,
      store: { ...data.store, endpoint: proxy.url },
    });
    await startWorker(remote);
    expect(await mirror()).toContain("what it reports is not in the store");
  });

  test("that is stopped returns its jobs to the others", async () => {
    const { site, remote, mirror, media } = await twoMachines();
    const first = await startWorker(remote);
    site.intercept = ({ url }) => isMedia(url);
    const mirroring = mirror();
    await until("the downloads", () => media().length === 3);
    await startWorker(remote);
    site.intercept = undefined;
    first.child.kill("SIGTERM");
    expect((await first.finished).status).toBe(0);
    expect(await mirroring).not.toContain("downloaded here");
  });

  test("is not needed: without one, or without Redis, all is mirrored", async () => {
    expect(await (await twoMachines()).mirror()).toContain(
      "No worker has joined",
    );
    const { data, owner, mirror } = await twoMachines();
    const redis = `redis://127.0.0.1:${await freePort()}`;
    owner.configure({ ...data, pool: { redis } });
    expect(await mirror()).toMatch(
      /Redis at .* does not answer .*ECONNREFUSED/,
    );
    expect(await owner.ok("status")).toContain(
      `Pool: Redis at ${redis} does not`,
    );
  });

  test("waits for a Redis that is down, and works for a daemon that shows it", async () => {
    const { site, data, owner, remote } = await twoMachines({
      boards: ["b"],
      watch: true,
      every: "500ms",
    });
    owner.configure({ ...data, pool: { ...data.pool, timeout: "16s" } });
    await servers.redis.kill();
    const worker = remote.background("worker", "--name", "far", "--jobs", "2");
    const daemon = await startDaemon(owner, "--metrics", "0");
    await logs(worker, "does not answer");
    await daemon.logs("3 files stored");
    await servers.redis.start();
    await daemon.logs("The pool has 1 worker.");
    site.post("b", { files: [pictureFile(4)] });
    const [address] = /http:\S+metrics/.exec(daemon.log());
    await until("the worker's file in the metrics", async () =>
      (await (await fetch(address)).text()).includes(
        'bump_pool_worker_files{worker="far"} 1\n',
      ),
    );
    expect(await owner.ok("status")).toMatch(
      /Pool: 1 worker at .*, 0 jobs waiting.\n {2}far: 0 of 2 in hand, 1 file stored/,
    );
  });

  test("with wrong settings says so, and exits with 2", async () => {
    const { data, remote } = await twoMachines();
    for (const [wrong, words] of [
      [{ store: undefined }, 'there is no "store"'],
      [{ pool: { redis: data.pool.redis } }, "Check pool.username"],
      [{ pool: { redis: "redis://:pw@127.0.0.1" } }, "with no password"],
      [{ store: { ...data.store, bucket: "other" } }, "Create the bucket"],
    ]) {
      remote.configure({ ...data, ...wrong });
      expect(await remote.bump("worker")).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(words),
      });
    }
  });
});
