import * as Effect from "effect/Effect";
import { type Key, table, transact } from "../archive/table.ts";
import type { BoardRef } from "../model/board.ts";

/** A board on one node. */
export interface Placement extends BoardRef {
  readonly api: string;
}

export interface Publication extends Placement {
  /** What is pinned now; null until the first publication is complete. */
  readonly root: string | null;
  readonly at: number | null;
  readonly includeDeleted: boolean;
  /** Once it has a name, the name follows every new root. */
  readonly ipns: string | null;
  /** Other roots of this board that the node may still have pinned. */
  readonly stale: ReadonlyArray<string>;
  /** When a purge last touched the board, until the node has caught up with it. */
  readonly purged: number | null;
  /** Why the last attempt failed, if it did. */
  readonly error: string | null;
}

export const publications = table<Publication>("publication");

export const placementKey = ({ site, board, api }: Placement): Key => [
  site,
  board,
  api,
];

const unpublished = ({ site, board, api }: Placement): Publication => ({
  site,
  board,
  api,
  root: null,
  at: null,
  includeDeleted: false,
  ipns: null,
  stale: [],
  purged: null,
  error: null,
});

export const amend = (
  place: Placement,
  change: (held: Publication) => Partial<Publication>,
) =>
  transact(
    Effect.map(publications.get(placementKey(place)), (held) => {
      const key = placementKey(place);
      const before = held ?? unpublished(place);
      const after: Publication = { ...before, ...change(before) };
      return [
        after,
        [publications.expect(key, held), publications.put(key, after)],
      ];
    }),
  );

/** Whether the node may hold anything of the board. */
export const isPublic = ({ root, stale }: Publication): boolean =>
  root !== null || stale.length > 0;
