import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import type { Use } from "../../adapters/formats/html/file-page.ts";
import type { Found } from "../../adapters/formats/html/found.ts";
import { supersededAmong } from "../../adapters/formats/html/resolve.ts";
import type { Reading, Scanning } from "../../core/archive/table.ts";
import { uses } from "../../core/archive/tables.ts";
import { excerpt } from "../../core/base/printable.ts";
import { shownPost } from "../../core/export/shown-post.ts";
import { openView } from "../../core/export/view.ts";
import { boardName } from "../../core/model/board.ts";
import { bestOf, blobsOf } from "../../core/model/file.ts";
import type { PostLink } from "../../core/model/rich-text.ts";
import { postLinks, quotesPerPost } from "../../core/model/text.ts";
import type { PostRef, ThreadRef } from "../../core/model/thread.ts";
import { mayHaveNamesakes, postsNumbered } from "../../core/search/numbers.ts";
import { viewerLinks } from "./addresses.ts";
import { type Audience, absent, type Visit } from "./route.ts";

/** The board that a visit's path names, as its audience may see it. */
export const boardOf = (visit: Visit) => {
  const ref = { site: visit.name("site"), board: visit.name("board") };
  return Effect.catchIf(
    openView(ref, { includeDeleted: visit.includeDeleted }),
    (error) => error.reason === "not-found",
    () => absent(`board ${excerpt(boardName(ref))}`),
  );
};

/** The posts in which the audience may see a blob, as a file or its thumbnail. */
export const usesOf = (sha256: string, audience: Audience): Scanning<Use> =>
  uses.values([sha256]).pipe(
    Stream.mapEffect((ref) => shownPost(ref, audience)),
    Stream.filterMap((found) => {
      const file = found?.post.files
        .flatMap((one) => bestOf(one) ?? [])
        .find((one) => blobsOf(one).includes(sha256));
      return Option.fromNullable(found && file && { ...found, file });
    }),
  );

/** No blob is served by its hash alone: some visible post must have it. */
export const firstUse = (
  sha256: string,
  audience: Audience,
): Reading<Use | undefined> =>
  Effect.map(Stream.runHead(usesOf(sha256, audience)), Option.getOrUndefined);

/** The links of a page that leads to these threads. */
export const linksAmong = (
  refs: ReadonlyArray<ThreadRef>,
  audience: Audience,
) =>
  mayHaveNamesakes(refs).pipe(
    Effect.flatMap((some) => supersededAmong(some, audience.includeDeleted)),
    Effect.map(viewerLinks),
  );

/** The posts that these quote, but for the quotes that a page itself holds. */
export const quotedIn = Effect.fnUntraced(function* (
  found: ReadonlyArray<Found>,
  { includeDeleted }: Audience,
  near?: (link: PostLink, at: number) => unknown,
) {
  const quotes = found.flatMap(({ thread, post }) =>
    postLinks(post.body)
      .filter((link) => !near?.(link, post.time))
      .slice(0, quotesPerPost)
      .map((link) => ({ link, thread, at: post.time })),
  );
  const indexed = yield* postsNumbered(
    quotes.map(({ link, thread }) => ({
      site: thread.site,
      board: link.board ?? thread.board,
      id: link.id,
    })),
    !includeDeleted,
  );
  const far = new Map<PostLink, PostRef>();
  for (const [step, { link }] of quotes.entries())
    if (indexed[step]) far.set(link, indexed[step]);
  yield* Effect.forEach(
    quotes.filter((_, step) => indexed[step] === undefined),
    Effect.fnUntraced(function* ({ link, thread, at }) {
      const view = yield* openView(thread, { includeDeleted });
      const ref = yield* view.locate(link, at);
      if (ref) far.set(link, ref);
    }),
    { concurrency: 16, discard: true },
  );
  return far;
});

/** What it takes to show posts of any boards away from their threads. */
export const surroundingsOf = Effect.fnUntraced(function* (
  found: ReadonlyArray<Found>,
  audience: Audience,
) {
  const far = yield* quotedIn(found, audience);
  const reached = [...found, ...far.values()].map(({ thread }) => thread);
  return { far, links: yield* linksAmong(reached, audience) };
});

/** The file that a visit's path names. */
export const fileOf = Effect.fnUntraced(function* (visit: Visit) {
  const sha256 = visit.name("sha256").toLowerCase();
  const use = yield* firstUse(sha256, visit);
  return use?.file.sha256 === sha256
    ? use
    : yield* absent(`file ${excerpt(sha256)}`);
});
