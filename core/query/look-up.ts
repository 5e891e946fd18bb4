import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";
import type { Known } from "./known.ts";
import { parseQuery } from "./parse.ts";
import { meaningsOf, type Named, type Scope } from "./resolve.ts";

/** A public viewer takes any query. Further questions are answered with no. */
const mostQuestions = 200;

export interface Asking<R> extends Pick<Scope, "public" | "commandLine"> {
  readonly isTag?: (name: string) => Effect.Effect<boolean, BumpError, R>;
}

/**
 * Parses a query with the archive at hand. The parser is pure, so it runs again
 * until the archive has answered all that it asked.
 */
export const lookUpQuery = Effect.fnUntraced(function* <R = never>(
  text: string,
  asking: Asking<R>,
) {
  const now = yield* Clock.currentTimeMillis;
  const tags = new Map<string, boolean>();
  const records = new Map<string, ReadonlyArray<Named>>();
  for (;;) {
    const newTags = new Set<string>();
    const newNames = new Map<string, boolean>();
    const known: Known = {
      isTag: (name) => {
        if (!tags.has(name)) newTags.add(name);
        return tags.get(name) ?? false;
      },
      named: (name, asFile = false) => {
        if (!records.has(name)) newNames.set(name, asFile);
        return records.get(name) ?? [];
      },
    };
    const query = parseQuery(text, now, known);
    const room = mostQuestions - tags.size - records.size;
    if (newTags.size + newNames.size === 0 || room <= 0) return query;
    for (const [name, asFile] of [...newNames].slice(0, room)) {
      const commandLine = asFile && asking.commandLine;
      const scope = { public: asking.public, commandLine };
      records.set(name, yield* meaningsOf(name, scope));
    }
    for (const name of [...newTags].slice(0, room))
      tags.set(name, asking.isTag ? yield* asking.isTag(name) : false);
  }
});
