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

/** Reads a line from the terminal without showing it. */
export const askSecret = (question: string): Effect.Effect<string, BumpError> =>
  Effect.async((resume) => {
    clearProgress();
    // With no output, nothing that is typed is echoed.
    const lines = createInterface({ input: process.stdin, terminal: true });
    process.stderr.write(`${question} `);
    let answer = "";
    lines.once("line", (line) => {
      answer = line;
      lines.close();
    });
    lines.once("close", () => {
      process.stderr.write("\n");
      resume(
        answer
          ? Effect.succeed(answer)
          : failure("usage", "Nothing was done, as no password came."),
      );
    });
    return Effect.sync(() => lines.close());
  });
