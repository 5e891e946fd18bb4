import * as Effect from "effect/Effect";
import { measureNewPictures } from "../../core/media/measure-blobs.ts";
import { hasIndex } from "../../core/search/follow.ts";
import { catchUpIndex } from "../../core/search/search.ts";
import { finishPurges } from "../../core/takedown/purge.ts";
import { regularly } from "../retrying.ts";
import type { Duty } from "./duty.ts";

/** Keeps the index fresh once somebody has searched, so that no search waits. */
export const indexing: Duty = ({ changedBoards }) => {
  const catchUp = Effect.whenEffect(catchUpIndex, hasIndex);
  return regularly(Effect.zipRight(changedBoards, catchUp), 10_000);
};

/** Finishes what a killed purge left, or one that could not reach an IPFS node. */
export const purging: Duty = () => regularly(finishPurges, 600_000);

/** Measures pictures as they arrive, one at a time, so that mirroring goes first. */
export const measuring: Duty = ({ changedBoards }) =>
  regularly(Effect.zipRight(changedBoards, measureNewPictures(1)), 2000);
