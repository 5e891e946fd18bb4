import * as Effect from "effect/Effect";
import {
  type Catalog,
  type CatalogEntry,
  digest,
  type Fetched,
  type Gap,
  type SiteClient,
} from "../../../core/index.ts";
import { ifServed } from "../../kit/imageboard/requests.ts";
import {
  amountOf,
  listOf,
  numberOf,
  recordOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { ask, pathOf, rowsOf, valuesOf } from "./api.ts";

/** The newest threads are followed like a catalog. Older ones are read once. */
const followed = 1000;
/** Each page costs the archive more than the one before it. */
const reachable = 100_000;

const entryOf = (
  record: WireRecord,
  counts: Pick<CatalogEntry, "replies" | "replyFiles">,
  lastRows: ReadonlyArray<unknown> = [],
): CatalogEntry | undefined => {
  const id = numberOf(record.thread_num);
  // A file's record counts its reposts, which are no news of this thread.
  const facts = [record, ...lastRows.map((row) => recordOf(row))].map((row) => [
    row.doc_id,
    row.comment,
    row.deleted,
    row.timestamp_expired,
    row.sticky,
    row.locked,
    recordOf(row.media).banned,
  ]);
  return id === undefined
    ? undefined
    : { id, fingerprint: digest([counts, facts]), ...counts };
};

/** `nreplies` and `nimages` count the opening post too. */
const galleryEntry = (raw: unknown) => {
  const record = recordOf(raw);
  const less = (amount: unknown, own: number) => {
    const all = amountOf(amount);
    return all === undefined ? undefined : Math.max(0, Math.floor(all) - own);
  };
  return entryOf(record, {
    replies: less(record.nreplies, 1),
    replyFiles: less(record.nimages, record.media ? 1 : 0),
  });
};

const indexEntry = (raw: unknown) => {
  const { omitted, posts } = recordOf(raw);
  const rows = rowsOf(raw);
  const replies = Math.floor(amountOf(omitted) ?? 0) + valuesOf(posts).length;
  return entryOf(recordOf(rows[0]), { replies }, rows);
};

type Listing = "gallery" | "index";

/** Nothing if no entry has a number: that is no list, and not an empty board. */
export const readListing = (json: unknown, listing: Listing) => {
  const all = valuesOf(json).map(
    listing === "gallery" ? galleryEntry : indexEntry,
  );
  const entries = all.filter((entry) => entry !== undefined);
  const isList = entries.length > 0 || listOf(json)?.length === 0;
  return isList ? { entries, size: all.length } : undefined;
};

const fetchPage = (
  client: SiteClient,
  board: string,
  listing: Listing,
  page: number,
) =>
  ask(
    client,
    pathOf(client.settings, listing, { board, page }),
    "list of threads",
    (json) => readListing(json, listing),
  );

/** At least the `wanted` newest threads, newest first. Older versions have no gallery. */
const list = Effect.fnUntraced(function* (
  client: SiteClient,
  board: string,
  wanted: number,
) {
  for (const listing of ["gallery", "index"] as const) {
    const pageAt = (page: number) =>
      ifServed(fetchPage(client, board, listing, page));
    const first = yield* pageAt(1);
    if (first === undefined) continue;
    const found = new Map<string, CatalogEntry>();
    let nameless = 0;
    // A short page need not be the last: it omits threads without an opening post.
    for (let page: typeof first | undefined = first, at = 2; page; at++) {
      const before = found.size;
      for (const entry of page.entries) found.set(entry.id, entry);
      if (found.size === before) break;
      nameless += page.size - page.entries.length;
      page = found.size < wanted ? yield* pageAt(at) : undefined;
    }
    return {
      threads: [...found.values()].sort((a, b) => Number(b.id) - Number(a.id)),
      nameless,
      pastReach: pageAt(Math.ceil(reachable / (first.size || 1)) + 1),
    };
  }
  return undefined;
});

const outOfReach: Gap = {
  kind: "threads",
  reason: `the archive lists more than ${reachable} threads, and only the newest are read`,
  remedy: "import its dump, or mirror a search or --ids",
};

export const catalog = Effect.fnUntraced(function* (
  client: SiteClient,
  board: string,
) {
  const found = yield* list(client, board, followed);
  if (found === undefined) return { kind: "absent" } as Fetched<Catalog>;
  const { threads, nameless } = found;
  const beyond =
    threads.length >= followed ? yield* found.pastReach : undefined;
  const fetched: Fetched<Catalog> = {
    kind: "ok",
    value: {
      threads,
      listed: { threads: threads.length + nameless },
      gaps: beyond?.size ? [outOfReach] : [],
    },
  };
  return fetched;
});

export const archived = (client: SiteClient, board: string) =>
  Effect.map(list(client, board, reachable), (found) =>
    (found?.threads ?? []).map(({ id }) => id),
  );
