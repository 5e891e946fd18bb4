import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { boardThreads } from "../../core/archive/read.ts";
import { resolvePlace, targetsAt } from "../../core/mirror/resolve.ts";
import { postRecord } from "../../core/model/record.ts";
import { mirror } from "../../daemon/mirror-once.ts";
import { inArchive } from "../support/archive.ts";
import { scratch } from "../support/scratch.ts";

/** Mirrors a board of the site at `url`, named `s`, without starting a command. */
export const mirrorer = (url: string, settings = {}, board = "b") => {
  const archive = join(scratch(), "archive");
  const sites = { s: { url, rate: 0, retries: 0, ...settings } };
  const run = (effect) => inArchive(archive, effect, { sites });
  return {
    run,
    /** One pass, which must finish. Gives the board's records. */
    mirror: (options = {}) =>
      run(
        Effect.gen(function* () {
          const targets = yield* targetsAt(yield* resolvePlace(`s/${board}`));
          const [{ errors }] = yield* mirror(targets, options);
          if (errors.length > 0) return yield* errors[0];
          const threads = boardThreads({ site: "s", board });
          return [...(yield* Stream.runCollect(threads))].flatMap((thread) =>
            thread.posts.map((post) => postRecord(thread, post)),
          );
        }),
      ),
  };
};
