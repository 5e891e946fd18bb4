import * as Context from "effect/Context";
import * as Effect from "effect/Effect";

export interface Progress {
  /** The piece of work, such as `example.org/tech: files`. */
  readonly label: string;
  readonly done: number;
  readonly total?: number;
  readonly bytes?: number;
}

/** Where long work tells of itself: a terminal, a log, or by default nowhere. */
export interface Reporting {
  readonly notice: (level: "info" | "warning", text: string) => void;
  readonly progress: (progress: Progress) => void;
  /** The requests a second that a site is allowed now. */
  readonly rate?: (site: string, rate: number) => void;
}

export class Reporter extends Context.Reference<Reporter>()("bump/Reporter", {
  defaultValue: (): Reporting => ({ notice: () => {}, progress: () => {} }),
}) {}

export const inform = (text: string): Effect.Effect<void> =>
  Effect.map(Reporter, (reporter) => reporter.notice("info", text));

export const warn = (text: string): Effect.Effect<void> =>
  Effect.map(Reporter, (reporter) => reporter.notice("warning", text));

export const progress = (state: Progress): Effect.Effect<void> =>
  Effect.map(Reporter, (reporter) => reporter.progress(state));

const warned = new WeakMap<Reporting, Set<string>>();

/** For what is noticed anew each time that a file is read. */
export const warnOnce = (text: string): Effect.Effect<void> =>
  Effect.map(Reporter, (reporter) => {
    const said = warned.get(reporter) ?? new Set();
    if (!said.has(text)) reporter.notice("warning", text);
    warned.set(reporter, said.add(text));
  });
