import type * as Effect from "effect/Effect";
import type { BumpError } from "../error.ts";
import type { BoardInfo } from "../model/board.ts";
import type { ThreadSnapshot } from "../model/thread.ts";
import type { SiteClient } from "./client.ts";

export interface FeedRequest {
  /** In the site's own syntax; empty for the whole board. */
  readonly search: string;
  /** From the last page that was stored; null at first. */
  readonly cursor: unknown;
  readonly now: number;
}

export interface FeedPage {
  readonly threads: ReadonlyArray<ThreadSnapshot>;
  /** Threads that the site names as removed. */
  readonly removed: ReadonlyArray<{ id: string; note: string | null }>;
  /** Any JSON. It is stored once the page is. */
  readonly cursor: unknown;
  /** The pass has caught up. */
  readonly done: boolean;
}

export interface Feed {
  readonly board: BoardInfo;
  readonly page: (
    client: SiteClient,
    request: FeedRequest,
  ) => Effect.Effect<FeedPage, BumpError>;
}
