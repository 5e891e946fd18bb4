import * as Effect from "effect/Effect";
import {
  type BumpError,
  digest,
  type FeedPage,
  type FeedReader,
  type FeedRequest,
  type SiteClient,
  type Store,
  type Trail,
} from "../../../core/index.ts";
import { ifSlow } from "../../kit/booru/requests.ts";
import {
  type Head,
  headOf,
  noWatermark,
  sinceOf,
} from "../../kit/booru/watermark.ts";
import { idOf, idsOf, updatedAt } from "../../kit/booru/wire.ts";
import { accountNotice } from "./account.ts";
import { eachPage, list, pageAbove, postsPerPage } from "./api.ts";
import { commentTrail } from "./comments.ts";
import { noteTrail } from "./notes.ts";
import { poolReader } from "./pools.ts";
import { broaderSearch, plainSearch } from "./search.ts";
import { embedsOf, query, threadsOf } from "./threads.ts";

/** `broad` is set where the search leaves no room for `order:`, which counts as a tag. */
interface Edits extends Head {
  readonly broad: boolean;
}

/** One search of posts, for one pass. */
export const openFeed = Effect.fnUntraced(function* (
  client: SiteClient,
  request: FeedRequest,
): Effect.fn.Return<FeedReader, BumpError> {
  const { now } = request;
  const search = plainSearch(request.search);
  const account = digest(
    client.settings.apiKey ? [yield* client.secret("username")] : null,
  );
  const notice = yield* accountNotice(client, account, request.thorough);

  /** The posts that differ from what is held, as threads. Those of a broader search must match this one. */
  const changedAmong = Effect.fnUntraced(function* (
    posts: ReadonlyArray<unknown>,
    broad = false,
  ) {
    const held = yield* request.held(idsOf(posts).map(String));
    const heldAs = (raw: unknown) => held.get(String(idOf(raw)))?.posts[0];
    const changed = posts.filter(
      (raw) => heldAs(raw)?.details.updated !== updatedAt(raw),
    );
    if (!broad) return yield* threadsOf(client, changed, request.held);
    const unheld = idsOf(changed.filter((raw) => !heldAs(raw)));
    const joined =
      unheld.length > 0
        ? yield* list(client, "posts", query(search, `id:${unheld.join(",")}`))
        : [];
    return yield* threadsOf(
      client,
      [...changed.filter(heldAs), ...joined],
      request.held,
    );
  });

  const highestOf = (terms: string) =>
    Effect.map(list(client, "posts", { ...query(terms), limit: 20 }), (posts) =>
      Math.max(0, ...idsOf(posts)),
    );
  const highest = yield* Effect.cached(highestOf(search));

  const added: Trail<number> = {
    without: { newThreads: true },
    mark: highest,
    follow: (cursor, store) =>
      eachPage(
        client,
        "posts",
        query(search),
        (posts, last) =>
          Effect.flatMap(changedAmong(posts), (threads) =>
            store(threads, last),
          ),
        cursor,
      ),
  };

  const latest = (broad: boolean, range = "") =>
    list(
      client,
      "posts",
      query(broad ? broaderSearch(search) : search, range, "order:change"),
    );

  /**
   * No search term names the time of a change, and numbered pages end. So a
   * range of ids whose latest changes do not reach back far enough is halved.
   */
  const storeEdits = Effect.fnUntraced(function* (
    cursor: Edits,
    first: ReadonlyArray<unknown>,
    store: Store<Edits>,
  ) {
    const ranges: Array<readonly [from: number, to: number | undefined]> = [];
    for (let posts = first, from = 0, to: number | undefined; ; ) {
      const recent = posts.filter((raw) => updatedAt(raw) >= sinceOf(cursor));
      yield* store(yield* changedAmong(recent, cursor.broad));
      const ids = idsOf(recent)
        .filter((id) => id >= from && id <= (to ?? id))
        .sort((a, b) => a - b);
      const middle = ids[(ids.length >> 1) - 1];
      // The site takes some posts out of a page, so one that is short may yet be cut.
      const cut =
        recent.length === posts.length && posts.length > first.length * 0.75;
      if (cut && middle !== undefined)
        ranges.push([middle + 1, to], [from, middle]);
      const next = ranges.pop();
      if (next === undefined) return;
      [from, to] = next;
      posts = yield* latest(cursor.broad, `id:${from}..${to ?? ""}`);
    }
  });

  const markEdits = (broad: boolean) =>
    Effect.map(
      latest(broad),
      (posts): Edits => ({ ...headOf(noWatermark, posts, now), broad }),
    );

  const edited: Trail<Edits> = {
    without: { unseen: "edited posts" },
    mark: Effect.catchIf(
      markEdits(false),
      ({ reason, status }) => reason === "refused" && status === undefined,
      () => markEdits(true),
    ),
    follow: Effect.fnUntraced(function* (cursor, store) {
      const posts = yield* latest(cursor.broad);
      const head = headOf(cursor, posts, now);
      if (head.digest === cursor.digest) return;
      yield* storeEdits(cursor, posts, store);
      yield* store([], { ...head, broad: cursor.broad });
    }),
  };

  /**
   * A list has no total. So the request for a page's embeds lists its range a
   * second time, and an end is held against the search's highest number.
   */
  const page = Effect.fnUntraced(function* (
    from: number | null,
    upTo?: number,
  ): Effect.fn.Return<FeedPage, BumpError> {
    const after = from ?? 0;
    const bounded = upTo !== undefined;
    const { records, last } = yield* pageAbove(
      client,
      "posts",
      bounded
        ? {
            ...query(search, `id:${after + 1}..${upTo}`),
            limit: Math.min(Math.max(upTo - after, 1), postsPerPage),
          }
        : query(search),
      after,
    );
    const orNone = (number: typeof highest) =>
      ifSlow(number, () => Effect.succeed(0));
    let top = records.length < postsPerPage ? yield* orNone(highest) : 0;
    const end = last ?? upTo;
    const isWithin = (id: number) => id > after && id <= (end ?? id);
    // The highest post may have left the search since.
    if (bounded && last === null && isWithin(top))
      top = yield* orNone(highestOf(search));
    const embedded =
      end === undefined
        ? []
        : yield* ifSlow(
            embedsOf(client, records, search, `id:${after + 1}..${end}`),
            () => Effect.succeed([]),
          );
    return {
      threads: yield* threadsOf(client, records, request.held, embedded),
      last: last === top || last === upTo ? null : last,
      named: [...(last === null ? [top] : []), ...idsOf(embedded)].filter(
        isWithin,
      ),
    };
  });

  const reread = Effect.fnUntraced(function* (ids: ReadonlyArray<string>) {
    const held = [...(yield* request.held(ids)).keys()];
    if (held.length === 0) return [];
    const posts = yield* list(client, "posts", query(search, `id:${held}`));
    return yield* threadsOf(client, posts, request.held);
  });

  return {
    scope: `${account} ${notice.hides}`,
    notice,
    page,
    ceiling: highestOf(""),
    trails: {
      added,
      edited,
      comments: commentTrail(client, request),
      notes: noteTrail(client, reread),
    },
    collections: poolReader(client, search),
  };
});
