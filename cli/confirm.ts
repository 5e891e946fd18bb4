import { createInterface } from "node:readline";
import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../core/base/error.ts";
import { printable } from "../core/base/printable.ts";
import { clearProgress } from "./terminal.ts";

/** Goes on only after a yes, typed or given as `--yes`. */
export const confirm = (
  question: string,
  yes: boolean | undefined,
): Effect.Effect<void, BumpError> =>
  yes
    ? Effect.void
    : Effect.async((resume) => {
        clearProgress();
        process.stderr.write(`${printable(question)} [y/N] `);
        const lines = createInterface({ input: process.stdin });
        let answer: string | undefined;
        lines.once("line", (line) => {
          answer = line.trim();
          lines.close();
        });
        lines.once("close", () => {
          if (answer === undefined || !process.stdin.isTTY)
            process.stderr.write("\n");
          if (answer === undefined) {
            return resume(
              failure(
                "usage",
                "Nothing was done, as no answer came. Give --yes to go on without the question.",
              ),
            );
          }
          resume(
            /^y(es)?$/i.test(answer)
              ? Effect.void
              : failure("refused", "Nothing was done."),
          );
        });
        return Effect.sync(() => lines.close());
      });
