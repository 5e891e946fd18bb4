import type { CatalogEntry } from "../../adapter/importer.ts";
import type { OldRead, OldSource } from "../old-reader.ts";

export interface BoardPlace {
  readonly root: string;
  readonly board: string;
}

export interface Place extends BoardPlace {
  /** Below the board. */
  readonly path: string;
  readonly thread?: string;
}

export interface CapturedPage {
  readonly text: string;
  readonly place: Place;
  readonly url: string;
  readonly time: number;
  /** Its `Last-Modified`. */
  readonly modified?: string;
  /** The carrier's, for the posts' origin. */
  readonly kind: string;
  readonly name: string;
}

/** A thread on a list whose last is the next to expire. */
export type Ranked = Pick<CatalogEntry, "id" | "mayExpireEarly">;

export type Shown = Pick<CapturedPage, "text" | "place">;

/** Reads what an engine served, as a page or as JSON, whichever engine it was. */
export interface CaptureReader {
  /** Nothing for an address that shows neither a thread nor a list of them. */
  readonly locate: (url: URL) => Place | undefined;
  /** A page's threads without its stickies; none unless it lists them by bump. */
  readonly ranked: (
    place: Place,
    threads: ReadonlyArray<OldRead>,
  ) => ReadonlyArray<Ranked>;
  /** Each page adds to what is known of the board's clock. It throws on a bad setting. */
  readonly open: (source: OldSource) => {
    readonly showsThreads: (page: Shown) => boolean;
    /** Only a thread's own page gives it `whole`. */
    readonly threads: (page: Shown) => ReadonlyArray<OldRead>;
    /** Sentences on what had to be assumed. */
    readonly assumed: () => ReadonlyArray<string>;
  };
}
