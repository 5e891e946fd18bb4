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
import {
  type Head,
  headOf,
  noWatermark,
  sinceOf,
} from "../../kit/booru/watermark.ts";
import { idOf, idsOf, updatedAt } from "../../kit/booru/wire.ts";
import { recordOf } from "../../kit/imageboard/wire.ts";
import { accountNotice } from "./account.ts";
import { eachPage, list, pageAbove, postsPerPage } from "./api.ts";
import { commentsOf, commentTrail } from "./comments.ts";
import { broaderSearch, plainSearch } from "./search.ts";
import { readPost } from "./wire.ts";

const query = (...terms: string[]) => ({
  tags: terms.filter(Boolean).join(" ") || undefined,
  limit: postsPerPage,
});

/** A number alone may since have passed to another post, by a wipe. */
const identity = (raw: unknown) => `${idOf(raw)} ${recordOf(raw).created_at}`;

/**
 * Posts as whole threads. What a post can embed is asked for apart, because
 * `only` would drop every field that it does not name.
 */
export const threadsOf = Effect.fnUntraced(function* (
  client: SiteClient,
  posts: ReadonlyArray<unknown>,
  held?: FeedRequest["held"],
) {
  const ids = idsOf(posts);
  const roots = client.site.addresses;
  if (ids.length === 0) return posts.map((raw) => readPost(raw, roots));
  const only = "id,created_at,uploader[name],artist_commentary,notes";
  const embedded = yield* list(client, "posts", {
    ...query(`id:${ids.join(",")}`),
    only,
  });
  const extras = new Map(embedded.map((raw) => [identity(raw), recordOf(raw)]));
  // A post that went between the two requests has not had its commentary erased.
  const went = idsOf(posts.filter((raw) => !extras.has(identity(raw))));
  const kept = held && (yield* held(went.map(String)));
  for (const { posts } of kept?.values() ?? [])
    extras.set(identity(posts[0]?.raw), recordOf(posts[0]?.raw));
  const comments = yield* commentsOf(client, ids);
  return posts.map((raw) => {
    const id = idOf(raw);
    if (id === undefined) return readPost(raw, roots);
    const { uploader, artist_commentary, notes } =
      extras.get(identity(raw)) ?? {};
    return readPost(
      { uploader, artist_commentary, notes, ...recordOf(raw) },
      roots,
      comments.get(String(id)) ?? [],
    );
  });
});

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

  const added: Trail<number> = {
    mark: Effect.map(
      list(client, "posts", { ...query(search), limit: 20 }),
      (posts) => Math.max(0, ...idsOf(posts)),
    ),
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

  const page = Effect.fnUntraced(function* (
    after: number | null,
  ): Effect.fn.Return<FeedPage, BumpError> {
    const { records, last } = yield* pageAbove(
      client,
      "posts",
      query(search),
      after ?? 0,
    );
    return { threads: yield* threadsOf(client, records, request.held), last };
  });

  return {
    scope: `${account} ${notice.hides}`,
    notice,
    page,
    trails: { added, edited, comments: commentTrail(client, request) },
  };
});
