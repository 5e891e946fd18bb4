import * as Effect from "effect/Effect";
import type { Fetching, SiteClient, ThreadRead } from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import type { BooruReader } from "../../kit/booru/lazy.ts";
import { noSuchBoard, notAList } from "../../kit/booru/requests.ts";
import { listOf, recordOf } from "../../kit/imageboard/wire.ts";
import { get } from "./api.ts";
import { openFeed } from "./feed.ts";
import { forumBoard } from "./forum-board.ts";
import { fetchTopics, topicThread } from "./forums.ts";
import { threadsOf } from "./threads.ts";

const otherBoard = () => noSuchBoard(`${imagesBoard.id} and ${forumBoard.id}`);

const thread = (
  client: SiteClient,
  board: string,
  id: string,
): Fetching<ThreadRead> =>
  Effect.gen(function* () {
    const inForum = board === forumBoard.id;
    if (!inForum && board !== imagesBoard.id) return yield* otherBoard();
    const path = `${inForum ? "forum_topics" : "posts"}/${id}`;
    const served = /^\d+$/.test(id) ? yield* get(client, path) : undefined;
    if (served === undefined) return { kind: "absent" };
    if (!("created_at" in recordOf(served)))
      return yield* notAList(client, `${path}.json`);
    // Some years withhold the id of a restricted post.
    const record = { id: Number(id), ...recordOf(served) };
    const [read] = yield* inForum
      ? topicThread(client, record)
      : threadsOf(client, [record]);
    return read
      ? {
          kind: "ok",
          value: { thread: read, board: inForum ? forumBoard : imagesBoard },
        }
      : { kind: "absent" };
  });

export const reader: BooruReader = {
  recognize: (client) =>
    Effect.map(
      get(client, "posts", { limit: 1 }),
      (posts) =>
        listOf(posts)?.every((raw) => "tag_string" in recordOf(raw)) ?? false,
    ),
  boards: () => Effect.succeed([imagesBoard, forumBoard]),
  open: openFeed,
  catalog: (client, board) =>
    board === forumBoard.id ? fetchTopics(client) : otherBoard(),
  thread,
};
