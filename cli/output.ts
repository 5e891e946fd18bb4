import * as Effect from "effect/Effect";
import type { Loss } from "../core/adapter/losses.ts";
import { excerpt, printable, toJson } from "../core/base/printable.ts";
import { count } from "../core/base/units.ts";
import type { GlobalOptions } from "./command.ts";
import { clearProgress } from "./terminal.ts";

const write = (text: string): Effect.Effect<void> =>
  Effect.async((resume) => {
    clearProgress();
    process.stdout.write(`${text}\n`, () => resume(Effect.void));
  });

/** A line of the result. No control character in it reaches the terminal. */
export const print = (text: string): Effect.Effect<void> =>
  write(printable(text));

export const printJson = (value: unknown): Effect.Effect<void> =>
  write(toJson(value));

/** The result: as one line of JSON with `--json`, else in words. */
export const report = <A>(
  options: GlobalOptions,
  value: A,
  words: (value: A) => string,
): Effect.Effect<void> =>
  options.json ? printJson(value) : print(words(value));

/** Rows as aligned columns. */
export const columns = (rows: ReadonlyArray<ReadonlyArray<string>>): string => {
  const widths = (rows[0] ?? []).map((_, at) =>
    rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0),
  );
  return rows
    .map((row) =>
      row
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
};

export const describeLosses = (losses: ReadonlyArray<Loss>): string[] =>
  losses.map((loss) => {
    const places = loss.where.slice(0, 5).map((place) => excerpt(place, 40));
    const more = loss.count > places.length ? ", ..." : "";
    return `  ${loss.what}: ${count(loss.count, "time")}${places.length > 0 ? ` (${places.join(", ")}${more})` : ""}`;
  });

/** The lines that are there, as one text. */
export const lines = (
  ...given: ReadonlyArray<string | false | undefined>
): string => given.filter(Boolean).join("\n");
