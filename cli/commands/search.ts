import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { excerpt } from "../../core/base/printable.ts";
import { inform } from "../../core/base/reporter.ts";
import { boardName } from "../../core/model/board.ts";
import { postRecord } from "../../core/model/record.ts";
import { plainText } from "../../core/model/text.ts";
import { highlights } from "../../core/query/highlight.ts";
import { orUsageError } from "../../core/query/parse.ts";
import type { Query } from "../../core/query/query.ts";
import {
  countPosts,
  type Hit,
  readSearch,
  streamPosts,
} from "../../core/search/search.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { print, printJson, report } from "../output.ts";
import { runInArchive } from "../run.ts";
import { wholeNumber } from "../values.ts";

interface SearchFlags extends GlobalOptions {
  readonly limit?: number;
  readonly offset?: number;
  readonly count?: true;
  readonly public?: true;
}

const screenful = 50;

const syntax = `
A query:
  cat "black dog" -fox   words, a phrase, and a word that must be absent
  (cat~dog) -(cat,dog)   either, but not both
  cat OR (dog AND NOT fox)
  long hair, artist:ann, -hat              whole tags, as on Philomena
  site: board: thread: name: trip: poster: subject: tag: rating: state:
  type: filename: hash: has:file is:op     tag:*_hair takes a wildcard
  id: width: height: mpixels: ratio: filesize: score: date: age: replies: tagcount:
      take 5  1,2,3  <5  >=5  5..9  5...9  ..9  5..  none  any
      as in age:2weeks..1mo filesize:<=10kb ratio:16/9 date:2020-03
  order:score order:filesize_asc           the default is newest first

Put the query in single quotes, so that the shell leaves it alone.`;

/** The text from a little before its first hit. */
const snippet = (query: Query, text: string): string => {
  const start = highlights(query, text)[0]?.start ?? 0;
  const shown = start > 60 ? `…${text.slice(start - 40).toWellFormed()}` : text;
  return excerpt(shown, 200);
};

const describe = (
  query: Query,
  { thread, post, matchingFiles }: Hit,
): string => {
  const heading = [
    `${boardName(thread)}/${post.id}`,
    new Date(post.time).toISOString().slice(0, 16).replace("T", " "),
    post.id === thread.opId ? "" : `in thread ${thread.id}`,
    `${post.name ?? ""}${post.trip ?? ""}`,
    post.subject ? `"${post.subject}"` : "",
    [post.state, thread.state].includes("deleted") ? "[deleted]" : "",
  ];
  const files = post.files.filter((_, at) => matchingFiles.includes(at));
  const lines = [
    snippet(query, plainText(post.body)),
    ...(post.tags.length > 0
      ? [excerpt(`tags: ${post.tags.map((tag) => tag.name).join(", ")}`, 200)]
      : []),
    ...files.map(
      (file) => `file: ${excerpt(file.name, 60)}  ${file.sha256 ?? file.state}`,
    ),
  ];
  return [
    heading.flatMap((part) => excerpt(part, 80) || []).join("  "),
    ...lines.filter(Boolean),
  ].join("\n  ");
};

const search = Effect.fnUntraced(function* (text: string, flags: SearchFlags) {
  const scope = { public: flags.public ?? false };
  const read = yield* readSearch(text, { ...scope, commandLine: true });
  const query = yield* orUsageError(text, read);
  if (flags.count) {
    const count = yield* countPosts(query, scope);
    return yield* report(flags, { count }, () => String(count));
  }
  const { offset = 0 } = flags;
  const limit = (flags.limit ?? (flags.json ? 0 : screenful)) || Infinity;
  let seen = 0;
  yield* Stream.runForEach(
    streamPosts(query, { ...scope, offset, limit: limit + 1 }),
    (hit) => {
      if (++seen > limit)
        return inform(
          `There are more. --offset ${offset + limit} goes on, and --limit 0 shows all.`,
        );
      return flags.json
        ? printJson(postRecord(hit.thread, hit.post))
        : print(describe(query, hit));
    },
  );
  if (seen === 0) yield* inform("No post matches.");
});

/** The shell has taken the quotes off `tag:"long hair"`, so they are put back. */
const joinWords = (words: ReadonlyArray<string>): string =>
  words
    .map((word) =>
      words.length > 1
        ? word.replace(
            /^(-?(?:tag|name|subject|filename):)([^":()~]* [^":()~]*)$/,
            '$1"$2"',
          )
        : word,
    )
    .join(" ");

export default (command: BareCommand) =>
  command
    .argument("<query...>", "what to find")
    .option(
      "--limit <n>",
      `at most this many; 0 for all (default: ${screenful}, or all with --json)`,
      wholeNumber(0),
    )
    .option("--offset <n>", "skip this many", wholeNumber(0))
    .option("--count", "print only how many posts match")
    .option("--public", "leave out what moderators removed")
    // A word such as -cat belongs to the query.
    .allowUnknownOption()
    .addHelpText("after", syntax)
    .action((words, flags) => {
      const unknown = words.find((word) => /^--[a-z]/.test(word));
      if (unknown) command.error(`error: unknown option '${unknown}'`);
      return runInArchive(flags, search(joinWords(words), flags));
    });
