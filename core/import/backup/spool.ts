import { open, rm } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { inScratch, scratchFolder } from "../../export/spill.ts";

export type Span = readonly [start: number, size: number];

/** A scratch file for the scope. It has no name, so that not even a kill leaves it behind. */
export const openSpool = Effect.gen(function* () {
  const path = join(yield* scratchFolder, "spool");
  const file = yield* Effect.acquireRelease(
    inScratch(() => open(path, "a+", 0o600)),
    (opened) => Effect.ignore(inScratch(() => opened.close())),
  );
  yield* inScratch(() => rm(path));
  let end = 0;
  return {
    /** One writer at a time. */
    append: async (bytes: Uint8Array): Promise<Span> => {
      await file.appendFile(bytes);
      end += bytes.length;
      return [end - bytes.length, bytes.length];
    },
    read: async ([start, size]: Span): Promise<Buffer> =>
      (await file.read(Buffer.alloc(size), 0, size, start)).buffer,
  };
});
