import * as Effect from "effect/Effect";
import {
  type BumpError,
  checked,
  excerpt,
  type Fetched,
  fillPath,
  type Gap,
  rootBoard,
  type SiteClient,
  type ThreadRead,
  type Validators,
  warn,
} from "../../../core/index.ts";
import type { Reader } from "../imageboard/lazy.ts";
import { ifServed, optionally } from "../imageboard/requests.ts";
import {
  type Answer,
  fetchPage,
  findFirstPage,
  learnClock,
  linkKey,
  refusal,
  rememberLinks,
  type Visit,
} from "./board.ts";
import { readCatalog } from "./catalog.ts";
import { makeClock } from "./clock.ts";
import { type Description, withLayout } from "./description.ts";
import {
  isExcerpt,
  knownTemplate,
  pageNumberAt,
  threadAt,
  unpaged,
} from "./links.ts";
import { threadOn } from "./page.ts";
import { readThread, type Share } from "./thread.ts";

const maxPages = 500;

/** By the site's setting, else by the links of its index, else by its engine's habit. */
const threadPath = Effect.fnUntraced(function* (
  { client, board }: Visit,
  { layout }: Description,
  id: string,
) {
  const set = client.settings.pageLayout?.thread;
  const link = set ? undefined : yield* client.recall(linkKey(board, id));
  const known = yield* knownTemplate(client, board);
  const path = link || fillPath(known ?? layout.thread ?? "", { thread: id });
  return { path, isGuess: known === undefined };
});

const fetchThreadPage = Effect.fnUntraced(function* (
  visit: Visit,
  own: Description,
  id: string,
  since?: Validators,
) {
  const { path, isGuess } = yield* threadPath(visit, own, id);
  const fetched = yield* fetchPage(visit, path, since);
  if (fetched.kind !== "absent" || !isGuess) return fetched;
  const index = yield* optionally(findFirstPage(visit));
  yield* rememberLinks(visit, index?.threads ?? []);
  const learnt = yield* threadPath(visit, own, id);
  return learnt.path === path ? fetched : yield* fetchPage(visit, learnt.path);
});

/** Scripts say with a 200 that a thread is gone, and some sites redirect to the index. */
const isGone = (
  { descriptions }: Visit,
  { reply, page }: Answer,
  id: string,
) => {
  if (page?.threads.length) {
    const isListed = page.threads.some((thread) => thread.id === id);
    return (
      !isListed && threadAt(page.path) === undefined && !page.path.includes(id)
    );
  }
  const phrases = descriptions.flatMap(({ layout }) => layout.missing ?? []);
  return !page?.unread && phrases.some((words) => reply.text.includes(words));
};

/** Follows a thread's pager to all of its pages. */
const sharesOf = Effect.fnUntraced(function* (visit: Visit, first: Share) {
  const { id } = first.thread;
  const shares: [Share, ...Share[]] = [first];
  const gaps: Gap[] = [];
  const paging = ({ page }: Share) =>
    page.pager.filter((path) => threadAt(path) === id && !isExcerpt(path));
  const paths = new Set(paging(first));
  for (const path of paths) {
    if (path === first.page.path) continue;
    const answer =
      paths.size > maxPages
        ? undefined
        : yield* ifServed(fetchPage(visit, path));
    const page = answer?.page;
    const shown = page && threadOn(page);
    // A later page need not repeat the opening post.
    if (page && shown && threadAt(page.path) === id) {
      const share = { page, thread: { ...shown, id } };
      shares.push(share);
      for (const next of paging(share)) paths.add(next);
    } else {
      gaps.push({ kind: "pages", reason: "one of its pages cannot be read" });
    }
  }
  return { shares, gaps };
});

/** Once for each board, and not on every pass. */
const sayAssumed = Effect.fnUntraced(function* (
  { client, board }: Visit,
  sentence: string,
) {
  const key = `assumed ${board} ${sentence}`;
  if (yield* client.recall(key)) return;
  yield* client.remember(key, "said");
  yield* warn(`${client.site.name}/${excerpt(board)}: ${sentence}`);
});

const fetchThread = Effect.fnUntraced(function* (
  visit: Visit,
  own: Description,
  id: string,
  since?: Validators,
): Effect.fn.Return<Fetched<ThreadRead>, BumpError> {
  const fetched = yield* fetchThreadPage(visit, own, id, since);
  if (fetched.kind !== "ok") return fetched;
  const { page, isElsewhere, reply } = fetched.value;
  if (page?.threads.length && isElsewhere) {
    const note = `moved to ${excerpt(new URL(reply.url).pathname)}`;
    return { kind: "absent", note };
  }
  if (isGone(visit, fetched.value, id)) return { kind: "absent" };
  const thread = page && threadOn(page);
  const isSought =
    thread?.id === id ||
    thread?.id === threadAt(page?.path ?? "") ||
    thread?.posts.some(({ number }) => number === id);
  if (!page || !thread || !isSought)
    return yield* refusal(visit, fetched.value, "the page of a thread");

  const { shares, gaps } = yield* sharesOf(visit, { page, thread });
  const evidence = yield* learnClock(
    visit,
    shares.map((share) => share.page),
  );
  const clock = yield* checked(() =>
    makeClock(evidence, page.description, visit.client.settings),
  );
  const value = readThread(shares, clock, gaps);
  for (const sentence of clock.assumed) yield* sayAssumed(visit, sentence);
  // One page's validators say nothing of the others, nor of what was not understood.
  const isSettled = shares.length === 1 && value.thread.extent === "whole";
  return {
    kind: "ok",
    value,
    validators: isSettled ? fetched.validators : undefined,
  };
});

/**
 * The reader of one engine's pages. `family` holds the engines that can share a
 * site with it, the most particular first, since each board is its own install.
 */
export const pageReader = (
  own: Description,
  family: ReadonlyArray<Description> = [own],
): Reader => {
  const visitOf = (client: SiteClient, board: string): Visit => {
    const { pageLayout } = client.settings;
    const descriptions = pageLayout ? [withLayout(own, pageLayout)] : family;
    return { client, board, descriptions };
  };
  return {
    catalog: (client, board, since) =>
      readCatalog(visitOf(client, board), since),

    thread: (client, board, id, since) =>
      fetchThread(visitOf(client, board), own, id, since),

    boards: (client) =>
      Effect.map(
        optionally(findFirstPage(visitOf(client, rootBoard))),
        (page) => (page ? [{ id: rootBoard, title: page.title }] : []),
      ),

    recognize: Effect.fnUntraced(function* (client, at) {
      const visit = visitOf(client, at.board ?? rootBoard);
      const { thread: id, page: given } = at;
      if (id !== undefined) {
        const path = given ?? (yield* threadPath(visit, own, id)).path;
        const page = (yield* ifServed(fetchPage(visit, path)))?.page;
        if (page && !isExcerpt(path))
          yield* rememberLinks(visit, [{ id, path: unpaged(path) }]);
        if (page) return page.description.name === own.name;
      }
      const isFirst =
        given !== undefined &&
        id === undefined &&
        pageNumberAt(given) === undefined &&
        !/catalog|subback|\?/.test(given);
      const page = yield* findFirstPage(visit, isFirst ? [given] : []);
      return page?.description.name === own.name;
    }),
  };
};
