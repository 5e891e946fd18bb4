import * as Effect from "effect/Effect";
import type { BumpError, Gap } from "../../../core/index.ts";
import { instantOf, recordKey } from "../../kit/booru/wire.ts";
import { recordOf } from "../../kit/imageboard/wire.ts";
import { type Api, totalOf } from "./api.ts";

/** Old sites give this many, whatever is asked. */
const postsPerPage = 25;
export const firstPage = "1 0";
/** A wave of destroyed spam leaves whole pages empty. */
const maxEmptyPages = 20;

const timeOf = (raw: unknown) => instantOf(recordOf(raw).created_at) ?? 0;

/**
 * A page is a fixed range of places, in which destroyed posts leave holes, so
 * reading goes on until the total is reached. `from` is a page, with the number
 * of posts before it.
 */
export const readPages = Effect.fnUntraced(function* (
  api: Api,
  path: string,
  from: string,
  { lastReply, counted }: { lastReply?: number; counted: number },
) {
  const [start = 1, before = 0] = from.split(" ").map(Number);
  /** The posts of each page, from `start` on. */
  const pages: unknown[][] = [];
  const seen = new Set<unknown>();
  let total = 0;
  let ended = false;
  let crash: BumpError | undefined;

  /** Gives how many posts the page has, and whether any is new. */
  const read = Effect.fnUntraced(function* (at: number) {
    const params = { page: start + at, per_page: postsPerPage };
    // Old sites crash on an empty page. Whether it was one shows in the end.
    const listing = yield* Effect.catchIf(
      api.list(path, "posts", params, at > 0),
      ({ status, reason }) =>
        at > 0 && status === 500 && reason !== "throttled",
      (error) => {
        if ((params.page - 1) * postsPerPage < total) crash = error;
        return Effect.succeed({ records: [], total });
      },
    );
    const fresh = listing.records.filter((raw) => !seen.has(recordKey(raw)));
    for (const raw of fresh) {
      seen.add(recordKey(raw));
      ended ||= timeOf(raw) === lastReply;
    }
    const held = pages[at];
    if (fresh.length > 0)
      pages[at] = held
        ? [...held, ...fresh].sort((a, b) => timeOf(a) - timeOf(b))
        : fresh;
    total = listing.total || total || counted;
    return { size: listing.records.length, grew: fresh.length > 0 };
  });
  const lacking = () => total - before - seen.size;

  for (let at = 0, empties = 0; empties < (ended ? 1 : maxEmptyPages); at++) {
    const { size, grew } = yield* read(at);
    empties = grew ? 0 : empties + 1;
    const full = size >= postsPerPage;
    // Posts destroyed before a resumed page lower the total, so there a full page is no end.
    if (lacking() <= 0 ? !(start > 1 && full) : ended && !full) break;
  }

  const holes = (at: number) =>
    Math.min(postsPerPage, total - (start + at - 1) * postsPerPage) -
    (pages[at]?.length ?? 0);
  const places = () => [...Array(pages.length + (ended ? 0 : 1)).keys()];
  // A hole that a second reading confirms is taken to stand for the smaller ones.
  for (const at of places().sort((a, b) => holes(b) - holes(a)))
    if (lacking() <= 0 || !(yield* read(at)).grew) break;
  if (lacking() > 0 && crash) return yield* crash;

  // Before 2025 a destroyed post stayed in the count, so a few that are lacking prove nothing.
  const amount = totalOf({ total }) === undefined ? 0 : lacking();
  const unexplained = ended ? amount >= postsPerPage : amount > 1;
  const gaps: Gap[] = unexplained
    ? [
        {
          kind: "posts",
          amount,
          reason: `the site counts ${total} posts, and gave ${total - amount}; an old site counts destroyed ones too`,
        },
      ]
    : [];
  const posts = pages.flat();
  const lastPage = pages.at(-1)?.length ?? 0;
  const resume = `${start + Math.max(pages.length - 1, 0)} ${before + posts.length - lastPage}`;
  return {
    posts,
    resume: unexplained ? undefined : resume,
    all: lacking() <= 0,
    gaps,
  };
});
