import * as Effect from "effect/Effect";
import { isUnfinished } from "../../core/takedown/journal.ts";
import type { StatusPart } from "./part.ts";

const part: StatusPart = Effect.map(isUnfinished, (unfinished) =>
  unfinished
    ? {
        json: { unfinished },
        lines: ['A purge is not finished. "bump purge" finishes it.'],
      }
    : undefined,
);

export default part;
