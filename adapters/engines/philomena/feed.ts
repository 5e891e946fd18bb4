import * as Effect from "effect/Effect";
import type {
  BumpError,
  CollectionReader,
  FeedPage,
  FeedReader,
  FeedRequest,
  FullThread,
  Store,
  Trail,
} from "../../../core/index.ts";
import { cursorIgnored } from "../../kit/booru/requests.ts";
import {
  type Head,
  headOf,
  noWatermark,
  sinceOf,
  type Watermark,
} from "../../kit/booru/watermark.ts";
import { idOf, idsOf, type Replies, timeText } from "../../kit/booru/wire.ts";
import { type Api, type Listing, totalOf, underFilter } from "./api.ts";
import { makeCategories } from "./categories.ts";
import { type Choose, filterInForce } from "./filter.ts";
import { commentCount, readImage, removalOf } from "./wire.ts";

/** How a site of the family gives what a search for images does not. */
export interface Dialect {
  readonly choose: Choose;
  /** The comments of images, given as their ids with how many each is said to have. */
  readonly comments: (
    api: Api,
    counts: ReadonlyMap<string, number>,
    held: ReadonlyMap<string, FullThread>,
  ) => Effect.Effect<ReadonlyMap<string, Replies>, BumpError>;
  /** If the site has none, comments cost a request an image, and are read only when their count moves. */
  readonly commentTrail?: (api: Api, request: FeedRequest) => Trail;
  readonly galleries: (api: Api, query: string) => CollectionReader;
}

/** While `walk` is set, the changes since the head are stored up to an id. */
interface Cursor extends Head {
  readonly walk?: { readonly after: number; readonly head: Head };
}

/** One search of images, for one pass. */
export const openFeed = Effect.fnUntraced(function* (
  site: Api,
  request: FeedRequest,
  dialect: Dialect,
): Effect.fn.Return<FeedReader, BumpError> {
  const {
    id: filter,
    query,
    scope,
    notice,
  } = yield* filterInForce(site, request, dialect.choose);
  const api = underFilter(site, filter);
  const { now, force } = request;
  const categoriesOf = makeCategories(api, now);

  /** Images as threads. A full pass also renews comments and categories that seem unchanged. */
  const threadsOf = Effect.fnUntraced(function* (
    images: ReadonlyArray<unknown>,
    pass: "full" | "changes" | "quiet",
  ) {
    const held = yield* request.held(idsOf(images).map(String));
    // What is not held after a pass that saw it was left out on purpose.
    const wanted = images.filter(
      (raw) => pass !== "quiet" || held.has(String(idOf(raw))),
    );
    const renews =
      pass === "full" && (force || dialect.commentTrail !== undefined);
    const counts = new Map(
      wanted.flatMap((raw) => {
        const id = String(idOf(raw));
        const [image, ...comments] = held.get(id)?.posts ?? [];
        // A cache can answer a new count with an old list.
        const short = pass === "full" && comments.length < commentCount(raw);
        const same = image?.details.comments === commentCount(raw) && !short;
        return removalOf(raw) || idOf(raw) === undefined || (same && !renews)
          ? []
          : [[id, commentCount(raw)] as const];
      }),
    );
    const comments = yield* dialect.comments(api, counts, held);
    const categories = yield* categoriesOf(
      wanted,
      pass !== "full" ? "none" : force ? "all" : "stale",
    );
    return wanted.map((raw) =>
      readImage(raw, api.source, categories, comments.get(String(idOf(raw)))),
    );
  });

  /** `del` adds deleted and merged images, as stubs. Image 0 exists. */
  const pageAfter = Effect.fnUntraced(function* (
    search: string,
    after: number | null,
  ) {
    const q = `${search}, ${after === null ? "id.gte:0" : `id.gt:${after}`}`;
    const { records, total } = yield* api.images({
      q,
      sf: "id",
      sd: "asc",
      del: 1,
    });
    const ids = idsOf(records);
    const rising = ids.every((id, at) => id > (ids[at - 1] ?? after ?? -1));
    if (!rising || (ids.length === 0 && records.length > 0))
      return yield* cursorIgnored(api.client);
    return {
      records,
      total,
      last: total > records.length ? (ids.at(-1) ?? null) : null,
    };
  });

  let said: number | undefined;
  const latest = Effect.tap(
    api.images({ q: query, sf: "updated_at", sd: "desc", del: 1 }),
    (listing) => {
      said = totalOf(listing);
    },
  );

  const highestOf = (q: string) =>
    Effect.map(
      api.images({ q, sf: "id", sd: "desc", del: 1, per_page: 1 }),
      ({ records }) => idsOf(records)[0] ?? -1,
    );

  /** Where no trail shows comments, their counts are the only sign of new ones. */
  const headAfter = (before: Watermark, { records, total }: Listing) =>
    headOf(before, records, now, [
      total,
      dialect.commentTrail ? [] : records.map(commentCount),
    ]);

  const walk = Effect.fnUntraced(function* (
    from: Cursor,
    head: Head,
    store: Store<Cursor>,
  ) {
    const search = `(${query}), (updated_at.gte:${timeText(sinceOf(from))} || id.gt:${Math.max(from.lastId, 0)})`;
    let after = from.walk?.after ?? null;
    do {
      const { records, last } = yield* pageAfter(search, after);
      const threads = yield* threadsOf(records, "changes");
      yield* store(
        threads,
        last === null ? head : { ...from, walk: { after: last, head } },
      );
      after = last;
    } while (after !== null);
  });

  const images: Trail<Cursor> = {
    without: { newThreads: true, unseen: "changed images" },
    mark: Effect.gen(function* () {
      const changes = yield* latest;
      const whole = changes.total <= changes.records.length;
      const lastId = whole ? -1 : yield* highestOf(query);
      return headAfter({ ...noWatermark, lastId }, changes);
    }),
    follow: Effect.fnUntraced(function* (stored, store) {
      if (stored.walk) yield* walk(stored, stored.walk.head, store);
      const cursor = stored.walk?.head ?? stored;
      const changes = yield* latest;
      const { records, total } = changes;
      const head = headAfter(cursor, changes);
      // Even deleted images stay listed, so a search that has run empty is in doubt.
      const emptied = records.length === 0 && cursor.lastId >= 0;
      if (head.digest === cursor.digest && !emptied)
        return yield* store(yield* threadsOf(records, "quiet"));
      const whole = total <= records.length && !emptied;
      yield* store(
        yield* threadsOf(records, "changes"),
        whole ? head : undefined,
      );
      if (!whole) yield* walk(cursor, head, store);
    }),
  };

  const page = Effect.fnUntraced(function* (
    after: number | null,
    upTo?: number,
  ): Effect.fn.Return<FeedPage, BumpError> {
    const bound = upTo === undefined ? "" : `, id.lte:${upTo}`;
    const { records, last, total } = yield* pageAfter(
      `(${query})${bound}`,
      after,
    );
    const left = totalOf({ total });
    return { threads: yield* threadsOf(records, "full"), last, left };
  });

  const comments = dialect.commentTrail?.(api, request);
  return {
    scope,
    notice,
    page,
    ceiling: highestOf("*"),
    total: () => said,
    trails: comments ? { images, comments } : { images },
    collections: dialect.galleries(api, query),
  };
});
