import * as Effect from "effect/Effect";
import type { SiteClient } from "../../../core/index.ts";
import { forumPrefix, imagesBoard } from "../../kit/booru/boards.ts";
import type { BooruReader } from "../../kit/booru/lazy.ts";
import { noSuchBoard } from "../../kit/booru/requests.ts";
import { repliesOf } from "../../kit/booru/wire.ts";
import {
  type Api,
  answersSearch,
  makeApi,
  philomenaRoutes,
  underFilter,
} from "./api.ts";
import { claimedComments, commentsOf, commentTrail } from "./comments.ts";
import { type Dialect, openFeed } from "./feed.ts";
import { checkKey, chooseFilter, everythingFilter } from "./filter.ts";
import { fetchTopic, fetchTopics, listForums } from "./forums.ts";
import { galleryReader } from "./galleries.ts";
import { fetchImage } from "./image.ts";
import { commentCount, readComment } from "./wire.ts";

const apiOf = (client: SiteClient): Api => makeApi(client, philomenaRoutes);

const dialect: Dialect = {
  choose: chooseFilter,
  comments: commentsOf,
  commentTrail,
  galleries: galleryReader,
};

/** A filter that hides the image would hide its comments too. */
const commentsOn = Effect.fnUntraced(function* (
  api: Api,
  id: string,
  image: unknown,
) {
  if (commentCount(image) === 0) return { ...repliesOf([]), whole: true };
  const everything = yield* everythingFilter(api);
  const { listed, lacking, gaps } = yield* claimedComments(
    underFilter(api, everything),
    new Map([[id, commentCount(image)]]),
    true,
  );
  const served = listed.get(id) ?? [];
  const replies = repliesOf(served.map((raw) => readComment(raw, api.source)));
  const whole =
    lacking + gaps.length === 0 &&
    (everything !== undefined || served.length >= commentCount(image));
  const counted = { replies: replies.posts.length + lacking };
  return { ...replies, whole, gaps, listed: counted };
});

const notAForum = Effect.fnUntraced(function* (api: Api) {
  const boards = [imagesBoard, ...(yield* listForums(api))];
  return yield* noSuchBoard(boards.map(({ id }) => id).join(", "));
});

export const reader: BooruReader = {
  recognize: (client) => answersSearch(apiOf(client)),
  boards: (client) =>
    Effect.map(listForums(apiOf(client)), (forums) => [imagesBoard, ...forums]),
  open: (client, request) =>
    Effect.zipRight(
      checkKey(apiOf(client)),
      openFeed(apiOf(client), request, dialect),
    ),
  catalog: Effect.fnUntraced(function* (client, board, since) {
    const api = apiOf(client);
    const fetched = board.startsWith(forumPrefix)
      ? yield* fetchTopics(api, board, since)
      : undefined;
    return fetched && fetched.kind !== "absent"
      ? fetched
      : yield* notAForum(api);
  }),
  thread: (client, board, id, _since, resume) => {
    const api = apiOf(client);
    if (board === imagesBoard.id)
      return fetchImage(api, id, (image) => commentsOn(api, id, image));
    return board.startsWith(forumPrefix)
      ? fetchTopic(api, board, id, resume)
      : notAForum(api);
  },
};
