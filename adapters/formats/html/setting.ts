import type { Board, BoardRef } from "../../../core/model/board.ts";
import type { StoredFile } from "../../../core/model/file.ts";
import type { Post } from "../../../core/model/post.ts";
import type { PostRef, ThreadRef } from "../../../core/model/thread.ts";
import type { Choosing } from "./choices.ts";
import type { Part } from "./markup.ts";

export interface FileLinks {
  /** The file itself; left out if opening it could run script. */
  readonly bytes?: string;
  /** A picture to stand for it. */
  readonly thumbnail?: string;
  /** Of a ugoira: a picture that plays. */
  readonly animation?: string;
  /** Its own page. */
  readonly page?: string;
}

export type SearchField = "tag" | "rating" | "trip" | "poster";

export type BoardTab = "index" | "catalog" | "tags" | "pools" | "status";

/** Where things are, as seen from one page. What has no address is not linked. */
export interface Links {
  readonly home?: string;
  /** Where a reader lands. */
  readonly board: (ref: BoardRef) => string | undefined;
  readonly tab?: (ref: BoardRef, tab: BoardTab) => string | undefined;
  readonly thread: (ref: ThreadRef) => string | undefined;
  readonly file: (file: StoredFile, post: Post, thread: ThreadRef) => FileLinks;
  /** A pool or gallery. */
  readonly collection?: (ref: BoardRef, id: string) => string | undefined;
  /** The JSON list of a booru's tags, for a script to complete them from. */
  readonly tagOffers?: (ref: BoardRef) => string;
  /** A post alone, for a script to show beside a quote. */
  readonly preview?: (ref: PostRef) => string;
  /** A thread and its files, to keep. */
  readonly download?: (ref: ThreadRef) => string;
  /** Where the search form goes. */
  readonly search?: string;
  /** The posts of a board that have this value in this field. */
  readonly having?: (
    ref: BoardRef,
    field: SearchField,
    value: string,
  ) => string;
}

/** What differs between the viewer, a static site and a lone page. */
export interface Setting {
  readonly links: Links;
  /** The style sheet, the script and their policy. */
  readonly head: Part;
  readonly footer?: Part;
  readonly choosing?: Choosing;
  /** For the list of a site's boards above their pages. */
  readonly boards?: ReadonlyArray<Board>;
  /** Whether readers come by the links of the old site. */
  readonly hasOldAddresses?: boolean;
  /** Whether to tell what only this archive knows: when it saw what, and why it failed. */
  readonly isOwner: boolean;
}
