import * as Effect from "effect/Effect";
import type { FeedRequest, Gap, SiteClient } from "../../../core/index.ts";
import { ifSlow, inHalves } from "../../kit/booru/requests.ts";
import { idOf, idsOf } from "../../kit/booru/wire.ts";
import {
  listOf,
  recordOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { list, postsPerPage } from "./api.ts";
import { commentsOf } from "./comments.ts";
import { frameDelays, isDeleted, readPost } from "./wire.ts";

export const query = (...terms: string[]) => ({
  tags: terms.filter(Boolean).join(" ") || undefined,
  limit: postsPerPage,
});

/** A number alone may since have passed to another post, by a wipe. */
const identity = (raw: unknown) => `${idOf(raw)} ${recordOf(raw).created_at}`;

const isUgoira = (raw: unknown) => recordOf(raw).file_ext === "zip";

/**
 * What some posts can embed, of those that `terms` find. It is asked for apart,
 * because `only` would drop every field that it does not name.
 */
export const embedsOf = (
  client: SiteClient,
  posts: ReadonlyArray<unknown>,
  ...terms: string[]
) => {
  const always =
    "id,created_at,uploader[name],artist_commentary,notes,comments[id,is_deleted]";
  // The second name is that of sites before 2023.
  const timing = posts.some(isUgoira)
    ? ",media_metadata,pixiv_ugoira_frame_data"
    : "";
  return list(client, "posts", { ...query(...terms), only: always + timing });
};

/** Old sites name each frame too, which would pass for files that were not read. */
const timingOf = ({ media_metadata, pixiv_ugoira_frame_data }: WireRecord) => {
  const frames = listOf(recordOf(pixiv_ugoira_frame_data).data);
  const data = frames?.map((frame) => ({ delay: recordOf(frame).delay }));
  return { media_metadata, pixiv_ugoira_frame_data: data && { data } };
};

const lacking = (post: string, what: string): Gap => ({
  kind: "details",
  post,
  reason: `the site did not give ${what}`,
});

/** Posts as whole threads. `embedded` is what is already known of their embeds. */
export const threadsOf = Effect.fnUntraced(function* (
  client: SiteClient,
  posts: ReadonlyArray<unknown>,
  held?: FeedRequest["held"],
  embedded?: ReadonlyArray<unknown>,
) {
  const ids = idsOf(posts);
  const roots = client.site.addresses;
  if (ids.length === 0) return posts.map((raw) => readPost(raw, roots));
  const extras = new Map<string, unknown>();
  const learn = (records: ReadonlyArray<unknown>) => {
    for (const raw of records) extras.set(identity(raw), raw);
    return idsOf(posts.filter((raw) => !extras.has(identity(raw))));
  };
  const ask = (wanted: ReadonlyArray<number>) =>
    ifSlow(
      inHalves(wanted, (some) => embedsOf(client, posts, `id:${some}`)),
      () => Effect.succeed([]),
    );
  const went = learn(yield* ask(learn(embedded ?? (yield* ask(ids)))));
  // A post that went between the requests has not had its commentary erased.
  const kept = held && (yield* held(went.map(String)));
  learn([...(kept?.values() ?? [])].map(({ posts }) => posts[0]?.raw));
  const comments = yield* commentsOf(client, ids);

  return posts.map((raw) => {
    const id = idOf(raw);
    if (id === undefined) return readPost(raw, roots);
    const extra = recordOf(extras.get(identity(raw)));
    const { uploader, artist_commentary, notes } = extra;
    const record = {
      uploader,
      artist_commentary,
      notes,
      ...(isUgoira(raw) && timingOf(extra)),
      ...recordOf(raw),
    };
    const served = comments.get(String(id)) ?? [];
    const thread = readPost(record, roots, served);
    const given = new Set(idsOf(served));
    const unread = idsOf(
      listOf(extra.comments)?.filter((one) => !isDeleted(one)) ?? [],
    ).filter((one) => !given.has(one));
    const gaps = !extras.has(identity(raw))
      ? [lacking(thread.id, "its uploader, commentary and notes")]
      : isUgoira(raw) && !went.includes(id) && !frameDelays(record)
        ? [lacking(thread.id, "the delays of its frames")]
        : [];
    if (unread.length === 0) return { ...thread, gaps };
    const listed = { replies: thread.posts.length - 1 + unread.length };
    return { ...thread, gaps, listed, extent: "partial" as const };
  });
});
