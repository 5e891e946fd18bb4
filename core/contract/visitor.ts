import assert from "node:assert/strict";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Either from "effect/Either";
import * as Layer from "effect/Layer";
import * as ManagedRuntime from "effect/ManagedRuntime";
import * as Schema from "effect/Schema";
import { type Adapter, Adapters } from "../adapter/adapter.ts";
import type { Fetched, Validators } from "../adapter/client.ts";
import { Keeper } from "../archive/keeper.ts";
import { openLevelKeeper } from "../archive/level-keeper.ts";
import { Configuration } from "../config/configuration.ts";
import type { Settings } from "../config/schema.ts";
import type { BumpError } from "../error.ts";
import { ThreadSnapshot } from "../model/thread.ts";
import { Connections } from "../net/connections.ts";
import { archiveGate } from "../net/gate.ts";
import { openLink } from "../net/link.ts";

/** What the check expected to be served. */
export const served = <A>(fetched: Fetched<A>, what: string): A =>
  fetched.kind === "ok"
    ? fetched.value
    : assert.fail(`${what} is reported as ${fetched.kind}.`);

/** Runs a call that is expected to succeed. */
export const succeeding = async <A>(call: Effect.Effect<A, BumpError>) =>
  Either.getOrThrowWith(await Effect.runPromise(Effect.either(call)), (e) => e);

const checked = (thread: ThreadSnapshot): ThreadSnapshot => {
  Schema.validateSync(ThreadSnapshot)(thread);
  return thread;
};

const feedPageLimit = 1000;
const month = 30 * 86_400_000;

/** An importer with bump's own HTTP client, which has remembered nothing yet. */
export const openVisitor = async (
  adapter: Adapter,
  at: { url: string; board: string; settings?: Settings },
) => {
  const { importer } = adapter;
  const { board } = at;
  const folder = await mkdtemp(join(tmpdir(), "bump-contract-"));
  const runtime = ManagedRuntime.make(
    Layer.mergeAll(
      Connections.layer,
      Layer.provideMerge(
        archiveGate,
        Layer.scoped(Keeper, openLevelKeeper(folder)),
      ),
      Layer.succeed(Adapters, { engines: [adapter], formats: [] }),
      Layer.succeed(Configuration, {
        file: join(folder, "sites.json"),
        data: {},
        flags: { rate: 0, retries: 0, ...at.settings },
      }),
    ),
  );
  const site = { name: "contract", engine: adapter.name, addresses: [at.url] };
  const { client } = await runtime.runPromise(openLink(site, board));
  const feed = importer.feed?.board.id === board ? importer.feed : undefined;
  let cursor: unknown = null;
  let now = Date.now();

  /** What one pass over the feed gives. A month goes by between passes. */
  const followFeed = Effect.fnUntraced(function* () {
    const threads: ThreadSnapshot[] = [];
    now += month;
    for (let pages = 0; feed && pages < feedPageLimit; pages++) {
      const page = yield* feed.page(client, { search: "", cursor, now });
      threads.push(...page.threads.map(checked));
      cursor = JSON.parse(JSON.stringify(page.cursor ?? null));
      if (page.done) return threads;
    }
    return assert.fail("The feed never says that it is done.");
  });

  const catalog = (since?: Validators, of = board) =>
    importer.catalog?.(client, of, since) ??
    assert.fail(`The importer has neither a catalog nor a feed for ${board}.`);

  return {
    importer,
    client,
    hasFeed: feed !== undefined,
    catalog,
    followFeed,
    fetchThread: (id: string, since?: Validators) =>
      importer.thread(client, board, id, since),
    /** A thread that must be there. */
    thread: async (id: string) => {
      const fetched = await succeeding(importer.thread(client, board, id));
      return checked(served(fetched, `Thread ${id}`).thread);
    },
    /** The threads that a first pass would find. */
    listed: async () => {
      cursor = null;
      const threads = feed
        ? await succeeding(followFeed())
        : served(await succeeding(catalog()), "The catalog").threads;
      return [...new Set(threads.map(({ id }) => id))].sort();
    },
    close: async () => {
      await runtime.dispose();
      await rm(folder, { recursive: true, force: true });
    },
  };
};

export type Visitor = Awaited<ReturnType<typeof openVisitor>>;
