import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";
import * as Stream from "effect/Stream";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Blobs } from "../../../core/archive/blobs.ts";
import { hashBlock } from "../../../core/archive/blocks.ts";
import { posts } from "../../../core/archive/tables.ts";
import { Reporter } from "../../../core/base/reporter.ts";
import { measureFile } from "../../../core/media/measure.ts";
import { intensitiesOf } from "../../../core/media/measure-blobs.ts";
import { intensities } from "../../../core/media/similar.ts";
import { addBlocks } from "../../../core/takedown/add-blocks.ts";
import { verify } from "../../../core/verify/verify.ts";
import { mirror } from "../../../daemon/mirror-once.ts";
import { vichan } from "../../sites/engines.ts";
import { described, pictureFile } from "../../sites/model.ts";
import { listenSite } from "../../sites/site.ts";
import { inArchive } from "../../support/archive.ts";
import { backendKeys, lacksPool } from "../../support/backends.ts";
import { runBump } from "../../support/command.ts";
import { answering, htmlPage, isMedia } from "../../support/mirror.ts";
import { serve } from "../../support/server.ts";
import { until } from "../../support/until.ts";
import { busiest, countConnections, logs, withBackends } from "./pooled.ts";

const noPool = lacksPool();

describe.for(["this process", "a pool"])("downloads by %s", (who) => {
  const pooled = who === "a pool";
  const check = test.skipIf(pooled && noPool);
  const servers = withBackends(pooled && !noPool);
  const workers = [];
  let home: string;
  let site;
  let data;

  // The tests share an archive and two workers, and each has a board of its own.
  beforeAll(async () => {
    home = mkdtempSync(join(tmpdir(), "bump-test-"));
    site = await listenSite(vichan);
    data = { sites: { s: { url: site.url, rate: 0, retries: 0 } } };
    if (!servers.s3) return;
    data.store = servers.s3.section();
    data.pool = servers.redis.section({ timeout: "60s" });
    writeFileSync(join(home, "sites.json"), JSON.stringify(data));
    for (const _ of [1, 2])
      workers.push(runBump(home, ["worker"], backendKeys));
    for (const worker of workers) await logs(worker, "has joined");
  });
  afterAll(async () => {
    await Promise.all([site.close(), ...workers.map(({ stop }) => stop())]);
    rmSync(home, { recursive: true });
  });

  let seeds = 0;
  const boardWith = (given) => {
    const board = `b${site.boards.size}`;
    const files =
      typeof given === "number"
        ? Array.from({ length: given }, () => pictureFile(++seeds))
        : given;
    for (const [at, file] of files.entries())
      site.post(board, { thread: at > 0 ? 1 : undefined, files: [file] });
    site.intercept = undefined;
    site.requests.length = 0;
    const target = {
      site: { name: "s", engine: "vichan", addresses: [site.url] },
      board,
    };
    const warnings = [];
    const run = (work, settings = {}) =>
      inArchive(
        join(home, "archive"),
        Effect.provideService(work, Reporter, {
          notice: (level, text) => level === "warning" && warnings.push(text),
          progress: () => {},
        }),
        { ...data, sites: { s: { ...data.sites.s, ...settings } } },
      );
    const mirroring = Effect.gen(function* () {
      const [result] = yield* mirror([target]);
      const held = (yield* posts.list(["s", board])).flatMap(
        (one) => one.files,
      );
      return { ...result, held, states: held.map(({ state }) => state) };
    });
    return {
      files: files.map(described),
      warnings,
      run,
      mirroring,
      once: async (settings?) => {
        const result = await run(mirroring, settings);
        // A file that this process had to fetch itself would be a warning.
        expect(warnings).toEqual([]);
        return result;
      },
    };
  };
  const media = () => site.requests.filter(({ path }) => isMedia(path));

  check(
    "stores files and a video's thumbnail, and measures pictures",
    async () => {
      const video = {
        name: "a.webm",
        bytes: Buffer.from("\x1aE\xdf\xa3", "latin1"),
      };
      const { once, run, files } = boardWith([pictureFile(++seeds), video]);
      const { held } = await once();
      expect(held).toMatchObject(
        files.map(({ sha256, md5 }) => ({ sha256, md5, state: "stored" })),
      );
      expect(held[1].thumbnail).toMatch(/^[0-9a-f]{64}$/);
      expect((await run(verify({ bytes: true }))).found).toBe(0);
      const path = join(home, "picture.png");
      writeFileSync(path, files[0].bytes);
      const { sha256 } = files[0];
      expect(
        await run(pooled ? intensities.get([sha256]) : intensitiesOf(sha256)),
      ).toEqual(await Effect.runPromise(measureFile(path)));
    },
  );

  check.for([
    ["is gone", answering(isMedia, 404), "missing", undefined],
    [
      "is too large",
      answering(isMedia, 200, "x".repeat(9000)),
      "skipped",
      undefined,
    ],
    ["fails", answering(isMedia, 500), "pending", "unreachable"],
    ["is forbidden", answering(isMedia, 403), "pending", "refused"],
    [
      "is a bot check",
      answering(isMedia, 200, htmlPage("Just a moment")),
      "pending",
      "wall",
    ],
  ])("a file that %s", async ([, intercept, state, reason]) => {
    const { once } = boardWith(1);
    site.intercept = intercept;
    const { states, errors } = await once({ maxFileSize: "8KB" });
    expect([states, errors[0]?.reason]).toEqual([[state], reason]);
    site.intercept = undefined;
    if (state === "pending") expect((await once()).states).toEqual(["stored"]);
  });

  check("blocked bytes never reach the store", async () => {
    const { once, run } = boardWith(1);
    const { bytes, sha256 } = described(pictureFile(++seeds));
    site.intercept = answering(isMedia, 200, bytes);
    await run(addBlocks([{ key: hashBlock(sha256), by: "test" }]));
    expect((await once()).states).toEqual(["blocked"]);
    const all = Effect.flatMap(Blobs, ({ list }) => Stream.runCollect(list));
    expect([...(await run(all))]).not.toContain(sha256);
  });

  check("a redirect does not lead to a private host", async () => {
    const { run, mirroring } = boardWith(1);
    const inner = await serve((_, response) => response.end("private"));
    site.intercept = answering(isMedia, 302, "", { location: inner.url });
    const { states, errors } = await run(mirroring);
    expect([states, errors[0].reason]).toEqual([["pending"], "refused"]);
    expect(inner.requests).toEqual([]);
  });

  check("keeps to the host's rate and connections", async () => {
    const { once } = boardWith(24);
    const seen = countConnections(site, () => setTimeout(250));
    const { states } = await once({ rate: 0, concurrency: 3 });
    expect([new Set(states), seen.most]).toEqual([new Set(["stored"]), 3]);
    await boardWith(24).once({ rate: 8, concurrency: 2 });
    // A request that has its turn may be slow to leave: one for each connection.
    expect(busiest(media(), 1000)).toBeLessThanOrEqual(8 + 2);
  });

  check("a stop frees the host at once, and loses nothing", async () => {
    const { run, mirroring, once } = boardWith(6);
    const seen = countConnections(site, ({ url }) => isMedia(url));
    await run(
      Effect.gen(function* () {
        const running = yield* Effect.fork(mirroring);
        yield* Effect.promise(() =>
          until("downloads", () => media().length >= 4),
        );
        yield* Fiber.interrupt(running);
      }),
      { timeout: "1h" },
    );
    await until("the downloads to end", () => seen.open === 0);
    site.intercept = undefined;
    expect(new Set((await once()).states)).toEqual(new Set(["stored"]));
  });

  // Last, since the pause outlasts the test.
  check(
    "a pause that one download meets holds for all, and for the text",
    async () => {
      const { once } = boardWith(6);
      site.intercept = answering(isMedia, 429, "", { "retry-after": "3600" });
      const { errors, pendingFiles } = await once({ rate: 2 });
      expect([errors[0].reason, pendingFiles]).toEqual(["throttled", 6]);
      expect(media().length).toBeLessThanOrEqual(3);
      site.requests.length = 0;
      expect((await once()).errors[0].reason).toBe("throttled");
      expect(site.requests).toEqual([]);
    },
  );
});
