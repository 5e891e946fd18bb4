import * as Effect from "effect/Effect";
import { postPage } from "../../../adapters/formats/html/found.ts";
import { originalAddress } from "../../../adapters/formats/html/original.ts";
import {
  nearTargets,
  postAddress,
} from "../../../adapters/formats/html/quotes.ts";
import { namesakesOf } from "../../../adapters/formats/html/resolve.ts";
import { threadPage } from "../../../adapters/formats/html/thread-page.ts";
import { withPosts } from "../../../core/archive/read.ts";
import { excerpt } from "../../../core/base/printable.ts";
import { shownPost } from "../../../core/export/shown-post.ts";
import { layoutOf } from "../../../core/export/site-layout.ts";
import { boardRef } from "../../../core/model/board.ts";
import { publicThread } from "../../../core/model/visibility.ts";
import { backlinksTo } from "../../../core/search/backlinks.ts";
import { postJson, threadJson } from "../records.ts";
import { absent, numberIn, type PageRoute, type Visit } from "../route.ts";
import { listOf, named, objectOf, orNull, text } from "../schemas.ts";
import { boardOf, linksAmong, quotedIn, surroundingsOf } from "../visible.ts";
import { uploadFields, uploadOf, uploadQuery } from "./booru-picture.ts";

export const atQuery = {
  at: "If the site used the number more than once: the one that had it at this time, in Unix milliseconds. The newest if left out.",
};

const timeAsked = (visit: Visit) =>
  Effect.map(
    numberIn(visit, "at", 0, Number.MAX_SAFE_INTEGER),
    (at) => at ?? Number.POSITIVE_INFINITY,
  );

/** The thread that a visit names, and `all` that have had its number. */
export const threadOf = Effect.fnUntraced(function* (visit: Visit) {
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
  return { view, thread, all };
});

const backlinkSchema = objectOf({
  to: text,
  board: text,
  thread: text,
  id: text,
  url: text,
});

export const threadRoute: PageRoute = {
  path: "/b/{site}/{board}/thread/{id}",
  summary: "A thread with all its posts",
  query: { ...atQuery, ...uploadQuery },
  schema: objectOf(
    {
      thread: named("Thread"),
      posts: listOf(named("Post")),
      original: orNull(text),
      quotedBy: listOf(backlinkSchema),
    },
    uploadFields,
  ),
  page: Effect.fnUntraced(function* (visit) {
    const { view, thread, all } = yield* threadOf(visit);
    const far = yield* quotedIn(
      thread.posts.map((post) => ({ thread, post })),
      visit,
      nearTargets(thread),
    );
    const quotedBy = yield* backlinksTo(thread, !visit.includeDeleted);
    const reached = [
      ...far.values(),
      ...quotedBy.flatMap((one) => (one.mayBeSuperseded ? one.from : [])),
    ];
    // On the site, the number now leads to the newest thread that had it.
    const original =
      all.at(-1)?.time === thread.time
        ? originalAddress(
            yield* layoutOf(view.site, thread.board),
            thread,
            visit.isOwner,
          )
        : undefined;
    const upload =
      view.board.kind === "booru"
        ? yield* uploadOf(visit, view.board, thread)
        : undefined;
    const namesakes = all.filter((other) => other.time !== thread.time);
    return {
      links: yield* linksAmong(
        [...all, ...reached.map((ref) => ref.thread)],
        visit,
      ),
      html: (setting) =>
        threadPage(setting, {
          kind: view.board.kind,
          thread,
          far,
          namesakes,
          quotedBy,
          tagCounts: upload?.tagCounts,
          steps: upload?.steps,
          original,
        }),
      json: (links) => ({
        thread: threadJson(thread, links),
        posts: thread.posts.map((post) => postJson({ thread, post }, visit)),
        ...upload?.json,
        original: original ?? null,
        quotedBy: quotedBy.map(({ from, to }) => ({
          to: to.id,
          board: from.thread.board,
          thread: from.thread.id,
          id: from.id,
          url: postAddress(links, from),
        })),
      }),
    };
  }),
};

export const postRoute: PageRoute = {
  path: "/b/{site}/{board}/post/{id}",
  summary: "One post, by its number alone",
  query: atQuery,
  schema: objectOf({ thread: named("Thread"), post: named("Post") }),
  page: Effect.fnUntraced(function* (visit) {
    const view = yield* boardOf(visit);
    const id = visit.name("id");
    const ref = yield* view.locate({ id }, yield* timeAsked(visit));
    const found = ref && (yield* shownPost(ref, visit));
    if (!found) return yield* absent(`post ${excerpt(id)}`);
    const { far, links } = yield* surroundingsOf([found], visit);
    // Its time of last bump, which only JSON has, depends on the posts that are shown.
    const whole =
      visit.json && !visit.includeDeleted
        ? yield* view.thread(found.thread.id, found.thread.time)
        : undefined;
    return {
      links,
      html: (setting) => postPage(setting, found, far),
      json: () => ({
        thread: threadJson(whole ?? found.thread, links),
        post: postJson(found, visit),
      }),
    };
  }),
};
