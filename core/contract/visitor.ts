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
import { everything, type FeedPage, type Store } from "../adapter/feed.ts";
import { Keeper } from "../archive/keeper.ts";
import { openLevelKeeper } from "../archive/level-keeper.ts";
import { makeTurns } from "../archive/turns.ts";
import type { BumpError } from "../base/error.ts";
import { Configuration } from "../config/configuration.ts";
import type { Settings } from "../config/schema.ts";
import { ThreadSnapshot } from "../model/thread.ts";
import { Connections } from "../net/connections.ts";
import { archiveGate } from "../net/gate.ts";
import { HostRates } from "../net/host-rates.ts";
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
        Layer.merge(archiveGate, HostRates.layer),
        Layer.scoped(
          Keeper,
          Effect.map(openLevelKeeper(folder), (records) => ({
            ...records,
            ...makeTurns(),
          })),
        ),
      ),
      Layer.succeed(Adapters, { engines: [adapter], formats: [] }),
      Layer.succeed(Configuration, {
        file: join(folder, "sites.json"),
        data: { defaults: { proxy: "" } },
        flags: { rate: 0, retries: 0, ...at.settings },
      }),
    ),
  );
  const site = { name: "contract", engine: adapter.name, addresses: [at.url] };
  const { client } = await runtime.runPromise(openLink(site, board));
  const feed = importer.feed?.board.id === board ? importer.feed : undefined;
  const cursors = new Map<string, unknown>();

  /** What one pass over the feed gives: at first every page, later its trails. */
  const followFeed = Effect.fnUntraced(function* () {
    const threads: ThreadSnapshot[] = [];
    if (feed === undefined) return threads;
    const first = cursors.size === 0;
    const reader = yield* feed.open(client, {
      search: everything,
      now: Date.now(),
      thorough: first,
      force: false,
      held: () => Effect.succeed(new Map()),
    });
    for (const [name, trail] of Object.entries(reader.trails)) {
      const store: Store<unknown> = (some, cursor) =>
        Effect.sync(() => {
          threads.push(...some.map(checked));
          if (cursor !== undefined)
            cursors.set(name, JSON.parse(JSON.stringify(cursor)));
        });
      yield* first
        ? store([], yield* trail.mark)
        : trail.follow(cursors.get(name), store);
    }
    if (!first) return threads;
    let after: number | null = null;
    for (let pages = 0; pages < feedPageLimit; pages++) {
      const page: FeedPage = yield* reader.page(after);
      threads.push(...page.threads.map(checked));
      if (page.last === null) return threads;
      after = page.last;
    }
    return assert.fail("The feed's pages never end.");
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
      cursors.clear();
      const threads = feed
        ? (await succeeding(followFeed())).filter(({ removed }) => !removed)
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
