import { open } from "node:fs/promises";
import * as Effect from "effect/Effect";
import { codeOf, failure, messageOf } from "../core/base/error.ts";
import { measureFile } from "../core/media/measure.ts";

/** The intensities of a file that the user named. */
export const measureNamed = (path: string, remedy = "Check its path.") =>
  Effect.tryPromise({
    try: async () => (await open(path)).close(),
    catch: (cause) =>
      failure(
        "not-found",
        `${codeOf(cause) === "ENOENT" ? `There is no file ${path}` : `Cannot read ${path} (${messageOf(cause)})`}. ${remedy}`,
      ),
  }).pipe(Effect.zipRight(measureFile(path)));
