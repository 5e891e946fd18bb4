import * as Effect from "effect/Effect";
import { finishPurges } from "../../core/takedown/purge.ts";
import type { Duty } from "./duty.ts";

/** Finishes what a killed purge left, or one that could not reach an IPFS node. */
const duty: Duty = () =>
  finishPurges.pipe(
    Effect.zipRight(Effect.sleep("10 minutes")),
    Effect.forever,
  );

export default duty;
