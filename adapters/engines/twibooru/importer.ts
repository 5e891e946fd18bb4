import * as Effect from "effect/Effect";
import { excerpt, failure, type SiteClient } from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import type { BooruReader } from "../../kit/booru/lazy.ts";
import { noSuchBoard } from "../../kit/booru/requests.ts";
import { idOf, recordKey, repliesOf } from "../../kit/booru/wire.ts";
import { listOf } from "../../kit/imageboard/wire.ts";
import {
  type Api,
  answersSearch,
  makeApi,
  pageSize,
  type Routes,
  underFilter,
} from "../philomena/api.ts";
import { type Dialect, openFeed } from "../philomena/feed.ts";
import type { Choose } from "../philomena/filter.ts";
import { galleriesNamed, listedGallery } from "../philomena/galleries.ts";
import { fetchImage } from "../philomena/image.ts";
import { commentCount, readComment } from "../philomena/wire.ts";

// Twibooru descends from Philomena's ancestor, and shares most of its records.

const routes: Routes = { base: "api/v3/", image: "post", textile: true };

const apiOf = (client: SiteClient): Api => makeApi(client, routes);

const everything = 2;

/** No route is known that looks up a filter or an account, so the totals must tell. */
const choose: Choose = (_api, wanted, keyed) => {
  if (wanted === undefined) {
    const words = keyed
      ? "the filter of the key's account (or the default one, if the key is wrong: the site does not say)"
      : "the site's default filter";
    return Effect.succeed({ everything, words });
  }
  const id =
    wanted.toLowerCase() === "everything"
      ? everything
      : Number(wanted.match(/^\d+$/)?.[0]);
  if (Number.isNaN(id)) {
    return failure(
      "refused",
      `Twibooru cannot look up the filter "${excerpt(wanted)}" by name. Give --filter its number, or "everything".`,
    );
  }
  const words =
    id === everything
      ? `the filter "Everything" (${id})`
      : `filter ${id} (or the default one, if it is not public: the site does not say)`;
  return Effect.succeed({ everything, id, words });
};

/** How the list is paged is not documented, so pages are read while they bring more. */
const commentsOn = Effect.fnUntraced(function* (
  api: Api,
  id: string,
  count: number,
) {
  const found = new Map<unknown, unknown>();
  const destroyed = new Set<string>();
  for (let page = 1, had = -1; found.size < count && found.size > had; page++) {
    had = found.size;
    const reply = yield* api.get(`posts/${id}/comments`, {
      page,
      per_page: pageSize,
    });
    for (const [at, raw] of (listOf(reply?.comments) ?? []).entries()) {
      if (raw === null) destroyed.add(`${page} ${at}`);
      else found.set(recordKey(raw), raw);
    }
  }
  const replies = repliesOf(
    [...found.values()].map((raw) => readComment(raw, api.source)),
  );
  const hidden = replies.deletedPosts.length + destroyed.size;
  return { ...replies, listed: { replies: Math.max(count - hidden, 0) } };
});

const dialect: Dialect = {
  choose,
  comments: (api, counts) =>
    Effect.forEach(counts, ([id, count]) =>
      Effect.map(
        commentsOn(api, id, count),
        (replies) => [id, replies] as const,
      ),
    ).pipe(Effect.map((entries) => new Map(entries))),
  // No route is known that lists them, so only those that a search names are found.
  galleries: (api, query) => ({
    named: galleriesNamed(query),
    numbered: (ids) =>
      Effect.forEach(ids, (id) =>
        Effect.map(api.get(`galleries/${encodeURIComponent(id)}`), (reply) =>
          idOf(reply?.gallery) === undefined
            ? []
            : listedGallery(underFilter(api, everything), reply?.gallery),
        ),
      ).pipe(Effect.map((found) => found.flat())),
  }),
};

export const reader: BooruReader = {
  recognize: (client) => answersSearch(apiOf(client)),
  boards: () => Effect.succeed([imagesBoard]),
  open: (client, request) => openFeed(apiOf(client), request, dialect),
  catalog: () => noSuchBoard(imagesBoard.id),
  thread: (client, board, id) => {
    const api = apiOf(client);
    return board === imagesBoard.id
      ? fetchImage(api, id, (post) => commentsOn(api, id, commentCount(post)))
      : noSuchBoard(imagesBoard.id);
  },
};
