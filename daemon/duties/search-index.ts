import * as Effect from "effect/Effect";
import { hasIndex } from "../../core/search/follow.ts";
import { catchUpIndex } from "../../core/search/search.ts";
import type { Duty } from "./duty.ts";

/** Keeps the index fresh once somebody has searched, so that no search waits. */
const duty: Duty = ({ changedBoards }) =>
  changedBoards.pipe(
    Effect.zipRight(Effect.whenEffect(catchUpIndex, hasIndex)),
    Effect.zipRight(Effect.sleep("10 seconds")),
    Effect.forever,
  );

export default duty;
