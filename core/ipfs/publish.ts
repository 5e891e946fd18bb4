import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { formatNamed } from "../adapter/adapter.ts";
import type { Entries } from "../adapter/exporter.ts";
import { makeLosses } from "../adapter/losses.ts";
import { holdsBoard } from "../archive/boards.ts";
import { Keeper } from "../archive/keeper.ts";
import { commit } from "../archive/table.ts";
import type { BumpError } from "../base/error.ts";
import { inform } from "../base/reporter.ts";
import { Configuration } from "../config/configuration.ts";
import { batching } from "../export/ipfs-block.ts";
import { inScratch, type Spill } from "../export/spill.ts";
import { buildFolder } from "../export/unixfs.ts";
import { openView } from "../export/view.ts";
import { boardName } from "../model/board.ts";
import { type IpfsNode, openNode } from "./node.ts";
import {
  amend,
  isPublic,
  type Placement,
  type Publication,
  placementKey,
  publications,
} from "./publications.ts";
import { dropSent, loadSent, saveSent } from "./sent.ts";
import { ipfsSettings } from "./settings.ts";

export interface Wishes {
  readonly includeDeleted: boolean;
  readonly ipns: boolean;
}

const keyName = ({ site, board }: Placement): string =>
  `bump-${encodeURIComponent(`${site}/${board}`.toWellFormed())}`;

/** Takes the one turn at a board and node, and gives its record. */
const takeTurn = Effect.fnUntraced(function* (place: Placement) {
  const key = placementKey(place);
  yield* (yield* Keeper).hold(publications.keyOf(key), 1);
  return yield* publications.get(key);
});

const upload = Effect.fnUntraced(function* (
  node: IpfsNode,
  entries: Entries,
  known?: Spill,
) {
  const batch = batching(8 << 20, node.send);
  const built = yield* buildFolder(entries, batch.put, known);
  yield* inScratch(batch.flush);
  return built;
});

/** Unpinning only lets a node delete, and until it does, it serves the blocks. */
const afterPurge = Effect.fnUntraced(function* (
  node: IpfsNode,
  place: Placement,
) {
  if (ipfsSettings(yield* Configuration).gc) return yield* node.collect;
  yield* inform(
    `${boardName(place)}: what was purged is unpinned at ${place.api}. Run "ipfs repo gc" there to delete it. Other nodes may keep copies.`,
  );
});

const publishHeld = Effect.fnUntraced(function* (
  place: Placement,
  wishes: Wishes,
) {
  const node = yield* openNode(place.api);
  // The record is there before the board is read, so a purge meanwhile finds it.
  const before = yield* amend(place, () => ({}));
  const view = yield* openView(place, {
    includeDeleted: wishes.includeDeleted,
  });
  const exporter = yield* Effect.promise((yield* formatNamed("car")).load);
  const losses = makeLosses();
  const known =
    before.root !== null && (yield* node.isPinned(before.root))
      ? yield* loadSent(place, before.root)
      : undefined;
  const built = yield* upload(
    node,
    exporter.entries({ view, options: {}, losses }),
    known,
  );
  const root = built.root.cid;
  const others = [...new Set([...before.stale, before.root ?? root])].filter(
    (one) => one !== root,
  );
  // Listed before it is pinned, so that a kill leaves no pin that nothing names.
  if (root !== before.root)
    yield* amend(place, ({ stale }) => ({
      stale: [...new Set([...stale, root])],
    }));
  if (root !== before.root || known === undefined) {
    yield* Effect.tapError(node.pin(root), () => dropSent(place));
    yield* saveSent(place, root, built.used);
  }
  const at = yield* Clock.currentTimeMillis;
  const { includeDeleted } = wishes;
  yield* amend(place, () => ({ root, at, includeDeleted, stale: others }));
  yield* Effect.forEach(others, node.unpin);
  if (before.purged !== null) yield* afterPurge(node, place);
  const ipns =
    wishes.ipns || before.ipns ? yield* node.point(keyName(place), root) : null;
  yield* amend(place, ({ purged }) => ({
    ipns,
    stale: [],
    error: null,
    purged: purged === before.purged ? null : purged,
  }));
  return {
    root,
    ipns,
    files: built.files,
    bytes: built.root.size,
    sentBytes: built.bytes,
    unpinned: others,
    losses: losses.list(),
  };
});

/** Drops all that the archive knows of a publication. The node is not asked. */
export const forget = (place: Placement) =>
  Effect.andThen(
    dropSent(place),
    commit([publications.del(placementKey(place))]),
  );

const unpinAll = Effect.fnUntraced(function* (held: Publication) {
  const roots = [...held.stale, ...(held.root ? [held.root] : [])];
  if (isPublic(held)) {
    const node = yield* openNode(held.api);
    yield* Effect.forEach(roots, node.unpin);
    if (held.purged !== null) yield* afterPurge(node, held);
    // An IPNS record cannot be withdrawn, only replaced.
    if (held.ipns) {
      const { root } = yield* upload(node, Stream.empty);
      yield* node.point(keyName(held), root.cid);
    }
  }
  yield* forget(held);
  return roots;
});

/** Keeps the failure for `status`, where there is a record to keep it in. */
const noting = (place: Placement) => (error: BumpError) =>
  Effect.flatMap(publications.get(placementKey(place)), (held) =>
    held ? amend(place, () => ({ error: error.message })) : Effect.void,
  );

/** Sends what the node lacks, pins the new root, and only then unpins the old. */
export const publish = (place: Placement, wishes: Wishes) =>
  Effect.andThen(takeTurn(place), publishHeld(place, wishes)).pipe(
    Effect.tapError(noting(place)),
    Effect.scoped,
  );

/** Unpins the board and forgets that it was published. Gives the roots. */
export const unpublish = (place: Placement) =>
  Effect.flatMap(takeTurn(place), (held) =>
    held ? unpinAll(held) : Effect.succeed([]),
  ).pipe(Effect.tapError(noting(place)), Effect.scoped);

/** Takes what was purged off the node: by publishing anew, or with its board. */
export const catchUp = (place: Placement) =>
  Effect.gen(function* () {
    const held = yield* takeTurn(place);
    if (!held?.purged) return;
    if (held.root === null || !(yield* holdsBoard(place))) {
      yield* unpinAll(held);
      return;
    }
    const { includeDeleted } = held;
    const { root } = yield* publishHeld(place, { includeDeleted, ipns: false });
    yield* inform(`${boardName(place)}: published again as ${root}.`);
  }).pipe(Effect.tapError(noting(place)), Effect.scoped);
