import { buffer } from "node:stream/consumers";
import type { Command } from "@commander-js/extra-typings";
import * as Effect from "effect/Effect";
import { knownSites } from "../core/archive/known-sites.ts";
import { type BumpError, failure } from "../core/base/error.ts";
import { excerpt } from "../core/base/printable.ts";
import { inform } from "../core/base/reporter.ts";
import { bumpCommand, shellWord } from "../core/base/shell.ts";
import { looksLikePath } from "../core/config/addresses.ts";
import { Configuration } from "../core/config/configuration.ts";
import { readTextFile } from "../core/config/text-file.ts";
import { parseUrlList } from "../core/config/url-list.ts";
import { localFile } from "../core/query/file-names.ts";
import type { GlobalOptions } from "./command.ts";
import { joinBoards } from "./mirror-options.ts";
import { repeated } from "./values.ts";

export interface SourceOptions {
  readonly inputFile?: ReadonlyArray<string>;
}

/** For a command that takes addresses, as words or in lists. */
export const withSources = <Options extends GlobalOptions>(
  command: Command<[], Options>,
  what: string,
) =>
  command
    .argument("[url...]", what)
    .option(
      "-i, --input-file <file>",
      "a list with one address a line, or - for standard input",
      repeated,
    )
    .hook("preAction", (self) => {
      if (self.args.length === 0 && !self.getOptionValue("inputFile"))
        self.error("error: missing required argument 'url'");
    });

const readList = Effect.fnUntraced(function* (
  path: string,
  siteNames: ReadonlyArray<string>,
) {
  const isPiped = path === "-";
  const name = isPiped ? "standard input" : path;
  if (isPiped && process.stdin.isTTY)
    yield* inform("Paste one address a line, then press Ctrl+D.");
  const read = isPiped ? () => buffer(process.stdin) : undefined;
  const { addresses, headings } = yield* Effect.tryMap(
    readTextFile(name, "the list of addresses", read),
    {
      try: (text) => parseUrlList(name, text, siteNames),
      catch: (cause) => cause as BumpError,
    },
  );
  for (const line of headings)
    yield* inform(`${name}: "${excerpt(line, 80)}" is taken for a heading.`);
  return addresses;
});

/** A watch is printed as `site/b thread 76`, which the shell takes apart. */
const joinWatches = (words: ReadonlyArray<string>): string[] =>
  words.reduce<string[]>((joined, word) => {
    const [board = "", kind] = joined.slice(-2);
    const value = kind === "search" ? `"${word}"` : word;
    const isWatch = /^[^/]+\/[^/]+ (?:thread|search)$/.test(`${board} ${kind}`);
    if (isWatch) joined.splice(-2, 2, `${board} ${kind} ${value}`);
    else joined.push(word);
    return joined;
  }, []);

/** The names and addresses that the words and lists give. No file's name is among them. */
export const sourcesGiven = Effect.fnUntraced(function* (
  words: ReadonlyArray<string>,
  { inputFile = [] }: SourceOptions,
) {
  const names = (yield* knownSites).map(({ name }) => name);
  const lists = [...inputFile];
  const others: string[] = [];
  for (const word of joinWatches(words)) {
    // A saved copy of a site has folders that spell its addresses.
    const isAddress =
      names.includes(word) || /^[^/.][^/]*[.:][^/]*\//.test(word);
    const isBoard = others.length > 0 && /^\/?[^/.:]+\/?$/.test(word);
    const isFile =
      !isAddress && (looksLikePath(word) || (!isBoard && localFile(word)));
    const isList =
      /\.(?:txt|[ct]sv|li?st)$|^\/dev\//i.test(word) &&
      (isFile || word.startsWith("/") || localFile(word));
    if (word === "-" || isList) lists.push(word);
    else if (isFile) {
      return yield* failure(
        "usage",
        `${excerpt(word, 200)} is a file's name, so it was not looked up. For a list of addresses, give --input-file ${shellWord(word)}; for a saved copy, run "${bumpCommand("import", word)}"; for a site, put https:// before it.`,
      );
    } else others.push(word);
  }
  const listed = yield* Effect.forEach(new Set(lists), (path) =>
    readList(path, names),
  );
  const configured = Object.keys((yield* Configuration).data.sites ?? {});
  return [...new Set([...joinBoards(others, configured), ...listed.flat()])];
});
