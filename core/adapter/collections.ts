import type * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";
import type { CollectionSnapshot } from "../model/collection.ts";

/** A pool or gallery as a list of them gives it. */
export interface ListedCollection {
  readonly id: string;
  /** Its threads, if the list says. */
  readonly threads?: ReadonlyArray<string>;
  /** `short` says that the site counts more threads in it than it gave. */
  readonly read: Effect.Effect<
    CollectionSnapshot & { readonly short?: boolean },
    BumpError
  >;
}

type Listing = Effect.Effect<ReadonlyArray<ListedCollection>, BumpError>;

/**
 * The pools or galleries of a feed's site. A list is whole, or fails: with the
 * reason `not-found` if the site has no such thing.
 */
export interface CollectionReader {
  /** Those that the search itself asks for. */
  readonly named: ReadonlyArray<string>;
  /** Of at most 50 numbers. One that is left out has been removed. */
  readonly numbered: (ids: ReadonlyArray<string>) => Listing;
  /** Those that have any of at most 200 threads. */
  readonly having?: (threads: ReadonlyArray<string>) => Listing;
  /** All of the site's, or those that have changed since a time. */
  readonly all?: (since?: number) => Listing;
}
