import type * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";
import type { BoardInfo } from "../model/board.ts";
import type { FullThread, ThreadSnapshot } from "../model/thread.ts";
import type { SiteClient } from "./client.ts";
import type { CollectionReader } from "./collections.ts";

/** The search that matches the whole board, on every engine. */
export const everything = "*";

export interface FeedRequest {
  /** In the site's own syntax, or `everything`. */
  readonly search: string;
  readonly now: number;
  /** A full pass begins, so what was learnt of the site is to be checked again. */
  readonly thorough: boolean;
  /** Nothing is to be left out because it seems unchanged. */
  readonly force: boolean;
  /** Those of the threads that the archive holds, by id. */
  readonly held: (
    ids: ReadonlyArray<string>,
  ) => Effect.Effect<ReadonlyMap<string, FullThread>, BumpError>;
}

/** Stores threads, each at most once a call, and then the cursor if one is given. */
export type Store<Cursor> = (
  threads: ReadonlyArray<ThreadSnapshot>,
  cursor?: Cursor,
) => Effect.Effect<void, BumpError>;

/** One kind of change that a site can list. A cursor is any JSON. */
export interface Trail<Cursor = unknown> {
  /** A cursor that stands for the present. */
  readonly mark: Effect.Effect<Cursor, BumpError>;
  /** Stores what has changed since the cursor, and at last a later cursor. */
  follow(cursor: Cursor, store: Store<Cursor>): Effect.Effect<void, BumpError>;
  /** Once an hour is enough, which keeps a quiet search cheap. */
  readonly occasional?: boolean;
  /** If given, the trail is done without while the site times out on it. */
  readonly without?: {
    /** New threads come by it, so the pages are asked for them instead. */
    readonly newThreads?: boolean;
    /** What then waits for a full pass, such as "edited comments". */
    readonly unseen?: string;
  };
}

export interface FeedPage {
  /** Every thread that the search matches, up to `last`. */
  readonly threads: ReadonlyArray<ThreadSnapshot>;
  /** The number that the next page begins after; null if none follows. */
  readonly last: number | null;
  /** How many threads are to come, these included, if the site says. */
  readonly left?: number;
  /** Numbers that another reply of the site gives for the same range. */
  readonly named?: ReadonlyArray<number>;
}

/** One search, for one pass. */
export interface FeedReader {
  /** Differs when the search shows other threads, as under another filter. */
  readonly scope: string;
  /** What the site hides from this search, and how to change that. */
  readonly notice?: { readonly text: string; readonly hides: boolean };
  /** A page by rising number. With `upTo`, as if the search ended there. */
  readonly page: (
    after: number | null,
    upTo?: number,
  ) => Effect.Effect<FeedPage, BumpError>;
  /** The highest number on the whole site, by a cheap query. It bounds ranges. */
  readonly ceiling?: Effect.Effect<number, BumpError>;
  /** How many threads the site has said, in this pass, that the search has. */
  readonly total?: () => number | undefined;
  /** Followed in this order. Their names are stored with their cursors. */
  readonly trails: Readonly<Record<string, Trail>>;
  readonly collections?: CollectionReader;
}

/** A board of numbered threads that is read by searches, not by a catalog. */
export interface Feed {
  readonly board: BoardInfo;
  /** Fails if the site would ignore the key or the filter. */
  readonly open: (
    client: SiteClient,
    request: FeedRequest,
  ) => Effect.Effect<FeedReader, BumpError>;
}
