import * as Effect from "effect/Effect";
import { postPage } from "../../../adapters/formats/html/found.ts";
import {
  farQuotes,
  namesakesOf,
} from "../../../adapters/formats/html/resolve.ts";
import { threadPage } from "../../../adapters/formats/html/thread-page.ts";
import { withPosts } from "../../../core/archive/read.ts";
import { excerpt } from "../../../core/base/printable.ts";
import { shownPost } from "../../../core/export/shown-post.ts";
import { boardRef } from "../../../core/model/board.ts";
import { publicThread } from "../../../core/model/visibility.ts";
import { postJson, threadJson } from "../records.ts";
import { absent, numberIn, type PageRoute, type Visit } from "../route.ts";
import { listOf, named, objectOf } from "../schemas.ts";
import { boardOf, linksAmong, surroundingsOf } from "../visible.ts";

const query = {
  at: "If the site used the number more than once: the one that had it at this time, in Unix milliseconds. The newest if left out.",
};

const timeAsked = (visit: Visit) =>
  Effect.map(
    numberIn(visit, "at", 0, Number.MAX_SAFE_INTEGER),
    (at) => at ?? Number.POSITIVE_INFINITY,
  );

export const threadRoute: PageRoute = {
  path: "/b/{site}/{board}/thread/{id}",
  summary: "A thread with all its posts",
  query,
  schema: objectOf({ thread: named("Thread"), posts: listOf(named("Post")) }),
  page: Effect.fnUntraced(function* (visit) {
    const view = yield* boardOf(visit);
    const [id, at] = [visit.name("id"), yield* timeAsked(visit)];
    const all = yield* namesakesOf(
      { ...boardRef(view.board), id },
      visit.includeDeleted,
    );
    const chosen = all.findLast(({ time }) => time <= at);
    const held = chosen && (yield* withPosts(chosen));
    const thread = held && (visit.includeDeleted ? held : publicThread(held));
    if (!thread?.posts.length) return yield* absent(`thread ${excerpt(id)}`);
    const far = yield* farQuotes(view, thread.posts, thread);
    const quoted = [...far.values()].map((ref) => ref.thread);
    const namesakes = all.filter((other) => other !== chosen);
    return {
      links: yield* linksAmong([...all, ...quoted], visit),
      html: (setting) =>
        threadPage(setting, { kind: view.board.kind, thread, far, namesakes }),
      json: (links) => ({
        thread: threadJson(thread, links),
        posts: thread.posts.map((post) => postJson({ thread, post }, visit)),
      }),
    };
  }),
};

export const postRoute: PageRoute = {
  path: "/b/{site}/{board}/post/{id}",
  summary: "One post, by its number alone",
  query,
  schema: objectOf({ thread: named("Thread"), post: named("Post") }),
  page: Effect.fnUntraced(function* (visit) {
    const view = yield* boardOf(visit);
    const id = visit.name("id");
    const ref = yield* view.locate({ id }, yield* timeAsked(visit));
    const found = ref && (yield* shownPost(ref, visit));
    if (!found) return yield* absent(`post ${excerpt(id)}`);
    const { far, links } = yield* surroundingsOf([found], visit);
    return {
      links,
      html: (setting) => postPage(setting, found, far),
      json: () => ({
        thread: threadJson(found.thread, links),
        post: postJson(found, visit),
      }),
    };
  }),
};
