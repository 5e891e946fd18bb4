import * as Effect from "effect/Effect";
import { ArchiveFolder } from "../../core/archive/folder.ts";
import { contained } from "../retrying.ts";
import { diskSpace } from "../space.ts";
import { gatherBoards } from "./boards.ts";
import type { PartStatus } from "./part.ts";
import { statusParts } from "./parts.ts";

/** A part that fails says so, and hides nothing else. */
const gatherParts = Effect.forEach(Object.entries(statusParts), ([key, part]) =>
  contained(part).pipe(
    Effect.catchAll(({ reason, message }) =>
      Effect.succeed<PartStatus>({
        json: { error: { reason, message } },
        lines: [`${key}: ${message}`],
      }),
    ),
    Effect.map((part) => (part ? [{ key, ...part }] : [])),
  ),
);

/** All that `bump status` and /metrics show. */
export const gatherStatus = Effect.gen(function* () {
  return {
    archive: (yield* ArchiveFolder).path,
    ...(yield* gatherBoards),
    disk: yield* diskSpace,
    parts: (yield* gatherParts).flat(),
  };
});

export type Status = Effect.Effect.Success<typeof gatherStatus>;
