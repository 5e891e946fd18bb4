import * as Effect from "effect/Effect";
import { measureNewPictures } from "../../core/media/measure-blobs.ts";
import type { Duty } from "./duty.ts";

/** Measures pictures as they arrive, one at a time, so that mirroring goes first. */
const duty: Duty = ({ changedBoards }) =>
  changedBoards.pipe(
    Effect.zipRight(measureNewPictures(1)),
    Effect.zipRight(Effect.sleep("2 seconds")),
    Effect.forever,
  );

export default duty;
