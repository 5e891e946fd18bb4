import { resolve } from "node:path";
import type { Command } from "@commander-js/extra-typings";
import type { Settings } from "../core/config/schema.ts";
import type { GlobalOptions } from "./command.ts";
import { commaList, duration, rate, size, wholeNumber } from "./values.ts";

/** How to reach a site: for every command that talks to one. */
export const withNetOptions = <
  Args extends unknown[],
  Options extends GlobalOptions,
>(
  command: Command<Args, Options>,
) =>
  command
    .option("--engine <name>", "the site's engine, where it cannot be detected")
    .option(
      "--rate <n>",
      "requests a second to a host, media included: a number, auto (the default), or 0 for no limit",
      rate,
    )
    .option("--concurrency <n>", "connections to a host", wholeNumber(1, 64))
    .option("--timeout <time>", "how long a host may stay silent", duration)
    .option(
      "--retries <n>",
      "further tries of a request within a run",
      wholeNumber(0, 10),
    )
    .option("--proxy <url>", "an http, https or socks5 proxy")
    .option("--user-agent <text>", "sent as given")
    .option(
      "--cookies-file <file>",
      "a browser's cookies, as cookies.txt or JSON",
      (path) => resolve(path),
    );

/** Those, and what to keep of a board. */
export const withMirrorOptions = <
  Args extends unknown[],
  Options extends GlobalOptions,
>(
  command: Command<Args, Options>,
) =>
  withNetOptions(command)
    .option("--where <query>", "only threads with a post that matches")
    .option(
      "--filter <filter>",
      'on Philomena and Twibooru: a filter\'s number or name, or "everything"',
    )
    .option("--no-media", "the text alone")
    .option("--max-file-size <size>", "skip larger files", size)
    .option("--min-file-size <size>", "skip smaller files", size)
    .option(
      "--types <list>",
      "only files of these types, such as png,video",
      commaList,
    )
    .option("--skip-types <list>", "no files of these types", commaList);

const names = [
  "rate",
  "concurrency",
  "timeout",
  "retries",
  "proxy",
  "userAgent",
  "cookiesFile",
  "maxFileSize",
  "minFileSize",
  "types",
  "skipTypes",
  "where",
  "filter",
] as const;

/** The settings that were given as options, and no others. */
export const settingsFrom = (
  options: Pick<Settings, (typeof names)[number] | "media">,
): Settings => ({
  ...Object.fromEntries(
    names.flatMap((name) =>
      options[name] === undefined ? [] : [[name, options[name]]],
    ),
  ),
  ...(options.media === false && { media: false }),
});

/** `site a b` means `site/a site/b`: a bare name is a board of the site before it. */
export const joinBoards = (
  words: ReadonlyArray<string>,
  siteNames: ReadonlyArray<string> = [],
): string[] => {
  const places: Array<{ site: string; boards: string[] }> = [];
  for (const word of words) {
    const board = /^\/?([^/.:]+)\/?$/.exec(word)?.[1];
    const last = places.at(-1);
    // `/b/ /v/` are two boards of whichever site has them.
    const follows = last && !/^(?:\/(?!\/)|>)/.test(last.site);
    if (follows && board && !siteNames.includes(word)) last.boards.push(board);
    else places.push({ site: word, boards: [] });
  }
  return places.flatMap(({ site, boards }) =>
    boards.length === 0
      ? site
      : boards.map((board) => `${site.replace(/\/+$/, "")}/${board}/`),
  );
};
