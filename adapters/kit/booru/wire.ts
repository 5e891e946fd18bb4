import * as Schema from "effect/Schema";
import type { PostSnapshot, ThreadSnapshot } from "../../../core/index.ts";
import { dateOf, field, numberOf, recordOf } from "../imageboard/wire.ts";
import { commentId } from "./boards.ts";
import type { Setting } from "./tree.ts";

/** A site's roots, the one that relative links are taken against first. */
export type Roots = ReadonlyArray<string>;

/** The order of a site's addresses varies by the run, and must not make an edit. */
export const settingOf = (roots: Roots, board: string): Setting => ({
  root: roots.toSorted()[0] ?? "",
  board,
});

export const hasZone = (time: unknown): boolean =>
  /(?:Z|[+-]\d\d:?\d\d)$/i.test(String(time));

/** Old Philomena leaves the zone out of its times, which are UTC. */
export const instantOf = (value: unknown): number | undefined =>
  typeof value === "string" && /^\d{4}-\d\d-\d\dT/.test(value)
    ? dateOf(hasZone(value) ? value : `${value}Z`)
    : undefined;

/** RFC 3339, in whole seconds. */
export const timeText = (time: number): string =>
  new Date(time).toISOString().replace(/\.\d+/, "");

export const Instant = field.needed(instantOf, "a time");

export const scoreOf = (value: unknown): number | undefined =>
  typeof value === "number" ? value : undefined;

export const Texts = Schema.optional(
  Schema.NullOr(Schema.Array(Schema.String)),
);

export const idOf = (raw: unknown): number | undefined => {
  const id = Number(numberOf(recordOf(raw).id));
  return Number.isSafeInteger(id) ? id : undefined;
};

/** Tells records apart where pages overlap, those that have no id too. */
export const recordKey = (raw: unknown): number | string =>
  idOf(raw) ?? JSON.stringify(raw);

export const idsOf = (records: ReadonlyArray<unknown>): number[] =>
  records.flatMap((raw) => idOf(raw) ?? []);

export const updatedAt = (raw: unknown): number =>
  instantOf(recordOf(raw).updated_at) ?? 0;

/** Without the site's own host, so that a file is found wherever the site moves. */
export const fileAddress = (roots: Roots, address: string): string => {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const own =
    url &&
    roots.some((root) => new URL(root).host === url.host) &&
    !url.pathname.startsWith("//");
  return own ? url.pathname + url.search : address;
};

/** Some of a thread's replies, and those that the site names as removed. */
export interface Replies extends Pick<ThreadSnapshot, "listed" | "gaps"> {
  readonly posts: ReadonlyArray<PostSnapshot>;
  readonly deletedPosts: ReadonlyArray<string>;
}

export const noReplies: Replies = { posts: [], deletedPosts: [] };

/** A reply as it is served: its post, or its id if moderators removed it. */
export type Reply = PostSnapshot | string;

/** A message as an image's comment. One with no number keeps its stand-in id. */
export const asComment = (post: PostSnapshot, removed: boolean): Reply => {
  const id = numberOf(post.id) ? commentId(post.id) : post.id;
  return removed ? id : { ...post, id };
};

export const repliesOf = (replies: ReadonlyArray<Reply>): Replies => ({
  posts: replies.filter((reply) => typeof reply !== "string"),
  deletedPosts: replies.filter((reply) => typeof reply === "string"),
});

/** Records by the thread that their `field` names. */
export const byThread = (
  records: ReadonlyArray<unknown>,
  field: string,
): Map<string, unknown[]> => {
  const groups = new Map<string, unknown[]>();
  for (const raw of records) {
    const id = numberOf(recordOf(raw)[field]);
    if (id !== undefined && !groups.get(id)?.push(raw)) groups.set(id, [raw]);
  }
  return groups;
};

/** Adds to a thread if it is held, and says nothing of its other posts. */
export const addition = (
  id: string,
  replies: Replies = noReplies,
): ThreadSnapshot => ({
  id,
  flags: {},
  extent: "replies",
  ...replies,
});
