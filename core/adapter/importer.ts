import type * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";
import type { BoardInfo } from "../model/board.ts";
import type { Gap, Listed } from "../model/gap.ts";
import type { ThreadFlags, ThreadSnapshot } from "../model/thread.ts";
import type { Fetching, SiteClient, Validators } from "./client.ts";
import type { Feed } from "./feed.ts";

/** What a URL points at. */
export interface Location {
  /** The site's root, ending in a slash. */
  readonly root: string;
  readonly board?: string;
  readonly thread?: string;
  /** The search that feeds the board, in the site's own syntax. */
  readonly search?: string;
  /** The page itself, below its board, on engines whose sites name pages freely. */
  readonly page?: string;
}

export interface CatalogEntry {
  readonly id: string;
  /** Differs whenever the catalog shows that the thread has changed. */
  readonly fingerprint: string;
  readonly bumped?: number;
  /** A thread that has fewer is fetched again, and then has a gap. */
  readonly replies?: number;
  /** The same for the files of its replies. */
  readonly replyFiles?: number;
  /** The engine is known to miscount such a thread, so a difference is no gap. */
  readonly miscounted?: boolean;
  readonly flags?: Partial<ThreadFlags>;
  /** The engine may prune it before threads that stand below it. */
  readonly mayExpireEarly?: boolean;
}

export interface Catalog {
  readonly board?: BoardInfo;
  /** In the site's order: the last is the nearest to expiry. */
  readonly threads: ReadonlyArray<CatalogEntry>;
  /** The site's own count of the board's threads. */
  readonly listed?: Listed;
  /** What the importer knows that the list lacks. */
  readonly gaps?: ReadonlyArray<Gap>;
  /** Why a part of the list is still to be read. The pass goes on, and is not done. */
  readonly unfinished?: BumpError;
}

export interface ThreadRead {
  readonly thread: ThreadSnapshot;
  /** What the reply also says of the board. */
  readonly board?: BoardInfo;
  /**
   * For a thread of many pages: where to go on when the catalog next shows a
   * change. It comes back as `resume`, unless the thread is due a whole read.
   */
  readonly resume?: string;
}

/** One page of the posts that a search finds. */
export interface Hits {
  readonly posts: ReadonlyArray<{ id: string; thread: string }>;
  /** How many the site says there are. The first page's counts. */
  readonly total?: number;
  /** Comes back as `from`, for the next page. */
  readonly next?: string;
}

/** Reads one engine into the model. It has no disk, retry or clock of its own. */
export interface Importer {
  /** What the URL could mean on this engine, the likeliest first. */
  readonly locate: (url: URL) => ReadonlyArray<Location>;
  /** Whether the site at this location runs this engine. */
  readonly recognize: (
    client: SiteClient,
    at: Location,
  ) => Effect.Effect<boolean, BumpError>;
  /** Empty if the site does not list its boards. */
  readonly boards?: (
    client: SiteClient,
  ) => Effect.Effect<ReadonlyArray<BoardInfo>, BumpError>;
  readonly catalog?: (
    client: SiteClient,
    board: string,
    since?: Validators,
  ) => Fetching<Catalog>;
  readonly thread: (
    client: SiteClient,
    board: string,
    id: string,
    since?: Validators,
    resume?: string,
  ) => Fetching<ThreadRead>;
  /**
   * Called when every listed thread answers 404: looks for where the site
   * keeps them, and remembers it. True if they are worth asking for again.
   */
  readonly relocate?: (
    client: SiteClient,
    board: string,
    ids: ReadonlyArray<string>,
  ) => Effect.Effect<boolean, BumpError>;
  /** Threads that have left the catalog and are still served. */
  readonly archived?: (
    client: SiteClient,
    board: string,
  ) => Effect.Effect<ReadonlyArray<string>, BumpError>;
  /** For a board with a catalog that can also be searched. */
  readonly search?: (
    client: SiteClient,
    board: string,
    search: string,
    from?: string,
  ) => Effect.Effect<Hits, BumpError>;
  /**
   * For an archive of another site, which can then fill that site's gaps: a
   * post's thread. Posts of its own have the detail `writtenOnArchive`.
   */
  readonly threadOf?: (
    client: SiteClient,
    board: string,
    post: string,
  ) => Effect.Effect<string | undefined, BumpError>;
  /** The site often has the thumbnail of a file that it lacks, which then stands in. */
  readonly keepsThumbnails?: boolean;
  /** For a board that is too large for a catalog, and is read by a cursor. */
  readonly feed?: Feed;
}
